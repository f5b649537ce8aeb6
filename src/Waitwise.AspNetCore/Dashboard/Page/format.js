// Numbers as people read them.

const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

const number = value => (value < 10000 ? threeDigits : compact).format(value);
const count = value => value < 10000 ? value.toLocaleString("en") : compact.format(value);
const percent = share => `${Math.round(share * 100)}%`;
const finePercent = share => `${threeDigits.format(share * 100)}%`;
const watts = value => `${number(value)} W`;
const plural = (amount, one, many = `${one}s`) => `${count(amount)} ${amount === 1 ? one : many}`;

// Rounded down, and finer than the target, so that a miss never reads as the target itself.
function shareOnTime(share, percentile) {
  const scale = percentile < 99 ? 10 : 1000;
  return `${Math.floor(share * 100 * scale + 1e-6) / scale}%`;
}

function duration(seconds) {
  if (seconds === 0) return "0";
  if (seconds < 0.9995e-3) return `${number(seconds * 1e6)} µs`;
  if (seconds < 0.9995) return `${number(seconds * 1e3)} ms`;
  if (seconds < 120) return `${number(seconds)} s`;
  return seconds < 7200 ? `${number(seconds / 60)} min` : `${number(seconds / 3600)} h`;
}
