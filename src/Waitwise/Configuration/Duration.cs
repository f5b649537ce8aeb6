using System.Globalization;

namespace Waitwise.Configuration;

/// <summary>Reads and writes durations such as <c>50ms</c>.</summary>
internal static class Duration
{
    public const string Forms = "a duration with a unit, such as 250us, 50ms, 1.5s, 2m, 1h or 00:00:00.050";

    // Longer suffixes first, since most of them end in "s".
    private static readonly (string Suffix, double Seconds)[] Units =
        [("min", 60), ("ns", 1e-9), ("us", 1e-6), ("\u00b5s", 1e-6), ("ms", 1e-3), ("s", 1), ("m", 60), ("h", 3600), ("d", 86400)];

    // Exact forms only: TimeSpan.Parse reads "5" as five days and "24:00:00" as 24 days.
    private static readonly string[] ClockForms =
        [@"h\:mm\:ss", @"h\:mm\:ss\.FFFFFFF", @"d\.hh\:mm\:ss", @"d\.hh\:mm\:ss\.FFFFFFF"];

    public static bool TryParse(ReadOnlySpan<char> text, out TimeSpan duration)
    {
        bool valid = TryParseSeconds(text, out double seconds) && Math.Abs(seconds) < TimeSpan.MaxValue.TotalSeconds;
        duration = valid ? ToTimeSpan(seconds) : default;
        return valid;
    }

    /// <summary>Keeps the digits that a <see cref="TimeSpan"/> would round away.</summary>
    public static bool TryParseSeconds(ReadOnlySpan<char> text, out double seconds)
    {
        text = text.Trim();
        foreach (var (suffix, scale) in Units)
        {
            if (text.EndsWith(suffix, StringComparison.OrdinalIgnoreCase))
            {
                bool isNumber = double.TryParse(text[..^suffix.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out seconds);
                seconds *= scale;
                return isNumber && double.IsFinite(seconds);
            }
        }

        bool isClock = TimeSpan.TryParseExact(text, ClockForms, CultureInfo.InvariantCulture, out var clock);
        seconds = clock.TotalSeconds;
        return isClock;
    }

    /// <summary>Rounds to the nearest tick, and saturates instead of overflowing.</summary>
    public static TimeSpan ToTimeSpan(double seconds) =>
        TimeSpan.FromTicks(double.ConvertToInteger<long>(Math.Round(seconds * TimeSpan.TicksPerSecond)));

    /// <summary>About three significant digits, in a form that <see cref="TryParse"/> reads.</summary>
    public static string Format(double seconds)
    {
        var (value, unit) = Math.Abs(seconds) switch
        {
            0 => (0, "s"),
            < 0.9995e-3 => (seconds * 1e6, "us"),
            < 0.9995 => (seconds * 1e3, "ms"),
            < 600 => (seconds, "s"),
            < 36_000 => (seconds / 60, "m"),
            _ => (seconds / 3600, "h"),
        };
        string digits = Math.Abs(value) switch { < 10 => "0.##", < 100 => "0.#", _ => "0" };
        return value.ToString(digits, CultureInfo.InvariantCulture) + unit;
    }

    public static string Format(TimeSpan duration) => Format(duration.TotalSeconds);
}
