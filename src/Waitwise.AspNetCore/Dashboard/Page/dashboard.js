// Polls the feed and fills in the page. Names are users' text, so they only ever become text nodes.

const POLL_MS = 1000;
const GIVE_UP_MS = 5000;
const RATE_SAMPLES = 5;
const NEAR_TARGET = 1.25;
const STATE_FINDINGS = {
  NotStarted: "The dispatcher has not started",
  Draining: "The dispatcher is stopping",
  Stopped: "The dispatcher has stopped",
};
const REASONS = { KeyFlood: "key flood" };

const byId = id => document.getElementById(id);
const field = (root, name) => root.querySelector(`[data-field="${name}"]`);
const fromTemplate = id => byId(id).content.firstElementChild.cloneNode(true);

const charts = {
  utilization: new Chart(byId("utilization"), { title: "Workers busy", format: percent, floor: 1 }),
  power: new Chart(byId("power"), { title: "Power", format: watts, floor: 0.001, limitName: "budget" }),
  speed: new Chart(byId("speed"), { title: "Speed", format: number, floor: 0.001, small: true }),
};
let run = "";
let samples = [];
let cards = [];
let lastHeard = null;

// Unchanged text is left alone, so that it stays selected and screen readers do not repeat it.
function fill(root, values) {
  for (const [name, text] of Object.entries(values)) {
    const node = field(root, name);
    if (node.textContent !== text) node.textContent = text;
  }
}

function series(read) {
  const now = samples.at(-1)?.time;
  return samples.flatMap((sample, index) => {
    const point = read(sample, index);
    return point ? [{ age: now - sample.time, ...point }] : [];
  });
}

// How fast a running total grew over the few seconds up to a sample.
function rate(read, index = samples.length - 1) {
  if (index < 1) return 0;
  const [from, to] = [samples[Math.max(0, index - RATE_SAMPLES)], samples[index]];
  return to.time > from.time ? Math.max(0, read(to) - read(from)) / (to.time - from.time) : 0;
}

function describeMiss(c) {
  const shortfall = c.percentile === null
    ? `waits ${duration(c.wait)} against ${duration(c.target)}`
    : `starts ${shareOnTime(c.onTime, c.percentile)} of its jobs within ${duration(c.target)}, against ${c.percentile}%`;
  return ` ${shortfall}. ${c.advice}`;
}

function showVerdict(update) {
  const targeted = update.classes.filter(c => c.target !== null);
  const missed = targeted.filter(c => c.status === "Missed");
  const stuck = update.classes.filter(c => c.stuck > 0);
  const starved = update.classes.filter(c => c.starved !== null);
  const trouble = STATE_FINDINGS[update.state]
    ?? (stuck.length ? "A worker is stuck" : null)
    ?? (missed.length ? `${missed.length} of ${plural(targeted.length, "target")} missed` : null);
  const findings = [
    ...stuck.map(c => [c.name, ` has ${plural(c.stuck, "job")} still running long after the run timeout.`]),
    ...missed.map(c => [c.name, describeMiss(c)]),
    ...starved.map(c => [c.name, ` has started no job for ${duration(c.starved)}. ${c.advice}`]),
    ...update.faults.map(f => [`The ${f.component}`, ` has failed ${plural(f.count, "time")}. The log has the cause.`]),
  ];
  const warning = starved.length ? `${plural(starved.length, "class is", "classes are")} starved` : null;
  const calm = targeted.length ? "Every target is met" : "No class has a target";

  document.title = [trouble ?? warning ?? "On target", update.dispatcher, "Waitwise"].filter(Boolean).join(" · ");
  document.querySelector(".verdict").classList.toggle("bad", trouble !== null);
  document.querySelector(".verdict").classList.toggle("warn", trouble === null && warning !== null);
  fill(document, { verdict: trouble ?? (warning ? `${calm}, but ${warning}` : calm) });
  field(document, "findings").replaceChildren(...findings.map(([subject, text]) => {
    const item = document.createElement("li");
    item.append(Object.assign(document.createElement("b"), { textContent: subject }), text);
    return item;
  }));
}

function addCard() {
  const root = byId("classes").appendChild(fromTemplate("class-card"));
  return {
    root,
    wait: new Chart(root.querySelector(".wait"), { title: "Mean wait", format: duration, floor: 1e-4, limitName: "target" }),
    late: new Chart(root.querySelector(".late"), { title: "Jobs late", format: finePercent, floor: 1e-4, limitName: "late jobs allowed" }),
    queue: new Chart(root.querySelector(".queue"), { title: "Jobs waiting", format: count, floor: 4, small: true }),
  };
}

function describeStatus(c) {
  if (c.stuck > 0) return ["bad", "▲ Stuck"];
  if (c.status === "Missed") return ["bad", `▲ Missed: ${REASONS[c.reason] ?? c.reason.toLowerCase()}`];
  if (c.starved !== null) return ["warn", "▲ Starved"];
  if (c.status !== "Met") return ["", "Best effort"];

  // A class that is held at its target wanders a little above it, and that is no miss.
  const use = c.percentile === null ? c.wait / c.target : (1 - c.onTime) / (1 - c.percentile / 100);
  if (use > NEAR_TARGET) return ["", "≈ Over, perhaps by chance"];
  return ["good", use > 1 + 1e-9 ? "≈ Near target" : "✓ On target"];
}

function describeWait(c) {
  if (c.percentile !== null) {
    return { wait: shareOnTime(c.onTime, c.percentile), target: `within ${duration(c.target)}, target ${c.percentile}%` };
  }
  return {
    wait: c.wait === 0 ? "0 ms" : duration(c.wait),
    target: c.target === null ? "mean wait" : `mean wait, target ${duration(c.target)}`,
  };
}

function showKeys(box, c) {
  // Keys come and go by the second, so their room stays once it has been needed, and the page does not jump.
  if (c.keys.length) box.hidden = false;
  fill(box, { keyCount: c.activeKeys > c.keys.length ? `Heaviest of ${count(c.activeKeys)} keys` : "Keys" });

  // Rows are reused, so that a key can be selected and copied while the page updates.
  const rows = box.querySelector("tbody");
  while (rows.children.length > c.keys.length) rows.lastElementChild.remove();
  c.keys.forEach((key, index) => {
    const row = rows.children[index] ?? rows.appendChild(fromTemplate("key-row"));
    row.classList.toggle("flooding", key.isFlooding);
    row.classList.toggle("unkeyed", key.name === null);
    row.title = key.name ?? "";
    fill(row, { name: key.name ?? "no key", waiting: count(key.waiting), running: count(key.running), oldest: duration(key.oldest) });
  });
}

function showClass(c, index, span) {
  const card = cards[index] ??= addCard();
  const [tone, status] = describeStatus(c);
  card.root.className = `card ${tone}`;
  fill(card.root, {
    name: c.name,
    status,
    ...describeWait(c),
    queue: [
      `${count(c.waiting)} of ${count(c.capacity)}`,
      c.remote > 0 && `${count(c.remote)} in the broker for this node`,
      c.waiting > 0 && `oldest ${duration(c.oldest)}`,
    ].filter(Boolean).join(" · "),
    rate: number(rate(sample => sample.classes[index]?.completed ?? 0)),
    p99: duration(c.p99),
    rejected: count(c.rejected),
    expired: count(c.expired),
    failed: count(c.failed),
  });

  showKeys(card.root.querySelector(".keys"), c);
  card.root.querySelector(".wait").hidden = c.percentile !== null;
  card.root.querySelector(".late").hidden = c.percentile === null;

  // A class that a reload added is missing from earlier samples.
  const ofClass = read => series(sample => sample.classes[index] && read(sample.classes[index]));
  card.wait.show(ofClass(then => ({ value: then.wait, limit: then.percentile === null ? then.target : null })), span);
  card.late.show(ofClass(then => then.percentile !== null && { value: 1 - then.onTime, limit: 1 - then.percentile / 100 }), span);
  card.queue.show(ofClass(then => ({ value: then.queued })), span);
}

// Tightest target first, and not in the order of service, so that a card stays where the eye left it.
function arrangeCards(classes) {
  const target = index => classes[index].target ?? Number.MAX_VALUE;
  const wanted = [...classes.keys()].sort((a, b) => target(a) - target(b)).map(index => cards[index].root);
  if (wanted.some((card, place) => byId("classes").children[place] !== card)) byId("classes").append(...wanted);
}

function showOrder(classes) {
  field(document, "order").replaceChildren(...[...classes].sort((a, b) => a.rank - b.rank).map(c => {
    const row = fromTemplate("order-row");
    const debt = `${duration(Math.abs(c.debt))} ${c.debt > 0 ? "debt" : "credit"}`;
    fill(row, { name: c.name, favour: c.isWorkerKept ? "Worker kept" : "", debt: c.debt === 0 ? "" : debt });
    return row;
  }));
}

function showMachine(update, span) {
  const workers = index => samples[index]?.workers ?? update.workers;
  const busy = (index = samples.length - 1) => Math.min(1, rate(sample => sample.busy, index) / workers(index));
  const kept = update.classes.filter(c => c.isWorkerKept).map(c => c.name);
  const power = index => rate(sample => sample.energy, index);
  const hasPower = update.budget !== null || samples.some(sample => sample.energy > 0);
  fill(document, {
    about: [update.application, update.dispatcher, `${update.policy} policy`, plural(update.workers, "worker")].filter(Boolean).join(" · "),
    kept: kept.length ? `one kept free for ${kept.join(", ")}` : "",
    utilization: percent(busy()),
    energySource: update.isEnergyMeasured ? "Measured" : "Modelled",
    watts: watts(power()),
    budget: !hasPower ? "no level has drawn any" : update.budget === null ? "no budget" : `budget ${watts(update.budget)}`,
    level: `level ${update.level}`,
  });
  byId("power").hidden = !hasPower;
  charts.utilization.show(series((_, index) => index > 0 && { value: busy(index) }), span);
  charts.power.show(series((_, index) => index > 0 && { value: power(index), limit: update.budget }), span);
  charts.speed.show(series(sample => ({ value: sample.speed })), span);
}

function show(update) {
  if (update.run !== run) {
    [run, samples, cards] = [update.run, [], []];
    byId("classes").replaceChildren();
  }
  samples.push(...update.samples);
  samples = samples.filter(sample => samples.at(-1).time - sample.time <= update.span);

  // The axis grows a minute at a time until it covers the whole history.
  const recorded = samples.length ? samples.at(-1).time - samples[0].time : 0;
  const span = Math.max(60, Math.ceil(recorded / 60) * 60);
  document.querySelector("main").hidden = false;
  showVerdict(update);
  update.classes.forEach((c, index) => showClass(c, index, span));
  arrangeCards(update.classes);
  showOrder(update.classes);
  showMachine(update, span);
}

async function fetchUpdate() {
  const query = new URLSearchParams({ run, after: samples.at(-1)?.time ?? -1 });
  const url = `${location.origin}${location.pathname.replace(/\/$/, "")}/data?${query}`;
  const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(GIVE_UP_MS) }).catch(() => null);
  if (response?.ok) return response.json();
  const isSignedOut = response?.type === "opaqueredirect" || [401, 403].includes(response?.status);
  throw new Error(isSignedOut ? "Access refused" : "No answer");
}

async function poll() {
  try {
    show(await fetchUpdate());
    lastHeard = new Date();
    document.body.classList.remove("stale");
    fill(document, { connection: "Live" });
  } catch (error) {
    document.title = `${error.message} · Waitwise`;
    document.body.classList.add("stale");
    fill(document, { connection: lastHeard ? `${error.message} since ${lastHeard.toLocaleTimeString()}` : error.message });
  }
  setTimeout(poll, POLL_MS);
}

poll();
