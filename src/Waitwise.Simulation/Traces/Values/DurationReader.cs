using System.Globalization;
using System.Text.RegularExpressions;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Reads durations as logs write them: <c>250ms</c>, <c>1,5 s</c>, <c>1m30s</c>, <c>PT0.25S</c>, <c>00:00:00.250</c>, <c>3-13:20:31</c>.</summary>
internal static partial class DurationReader
{
    private const int LongestDuration = 80;

    /// <returns>False if the text is no duration. The seconds are null if a number in it is undecided.</returns>
    public static bool TryRead(ReadOnlySpan<char> text, NumberReader numbers, out decimal? seconds)
    {
        seconds = 0;
        if (text.Length is 0 or > LongestDuration)
        {
            return false;
        }

        // Python, pandas, SQL and Slurm put whole days first.
        if (LeadingDays().EnumerateMatches(text) is var matches && matches.MoveNext())
        {
            var days = text[..matches.Current.Length].TrimStart('P');
            seconds = TraceUnit.Days.ToSeconds(int.Parse(days[..days.IndexOfAnyExceptInRange('0', '9')], CultureInfo.InvariantCulture));
            text = text[matches.Current.Length..];
        }

        if (text.Contains(':'))
        {
            bool isClock = TryReadClock(text, out decimal? clock);
            seconds += clock;
            return isClock;
        }

        text = text is ['P', 'T', _, ..] ? text[2..] : text;
        for (int parts = 0; !text.IsEmpty; parts++)
        {
            int unitStart = Skip(text, 0, letters: false);
            int unitEnd = Skip(text, unitStart, letters: true);
            if ((parts > 0 && !char.IsAsciiDigit(text[0]))
                || TraceUnits.Find(text[unitStart..unitEnd]) is not { } unit
                || !numbers.TryRead(text[..unitStart].TrimEnd(), out decimal? count))
            {
                return false;
            }

            // A sign belongs to the whole duration.
            decimal? part = count is { } known ? unit.ToSeconds(known) : null;
            seconds += seconds < 0 ? -part : part;
            text = text[unitEnd..].TrimStart();
        }

        return true;
    }

    [GeneratedRegex("^(?:[0-9]{1,9} days?,? (?=[0-9])|P[0-9]{1,9}DT(?=[0-9])|[0-9]{1,9}[- ](?=[0-9]{2}:[0-9]{2}:))")]
    private static partial Regex LeadingDays();

    // No unit holds an "e" at its start, so that letter is an exponent's.
    private static int Skip(ReadOnlySpan<char> text, int at, bool letters)
    {
        while (at < text.Length && (letters ? char.IsLetter(text[at]) : !char.IsLetter(text[at]) || text[at] is 'e' or 'E'))
        {
            at++;
        }

        return at;
    }

    private static int? Sixtieths(ReadOnlySpan<char> digits) =>
        digits is [>= '0' and <= '5', >= '0' and <= '9'] ? ((digits[0] - '0') * 10) + (digits[1] - '0') : null;

    private static bool TryReadClock(ReadOnlySpan<char> text, out decimal? seconds)
    {
        seconds = null;
        decimal fraction = 0;
        bool hasFraction = false;
        int mark = text.LastIndexOfAny('.', ',');
        if (mark > text.LastIndexOf(':'))
        {
            Span<char> digits = stackalloc char[LongestDuration];
            text[mark..].CopyTo(digits);
            digits[0] = '.';
            if (!decimal.TryParse(digits[..(text.Length - mark)], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out fraction))
            {
                return false;
            }

            text = text[..mark];
            hasFraction = true;
        }

        // SQL counts hours beyond 24. Two parts are minutes and seconds only if a fraction shows it.
        int colon = text.IndexOf(':');
        if (int.TryParse(text[..colon], NumberStyles.None, CultureInfo.InvariantCulture, out int lead))
        {
            int? count = text[colon..] switch
            {
                [':', _, _, ':', _, _] rest => (Sixtieths(rest[1..3]) * 60) + Sixtieths(rest[4..]),
                [':', _, _] rest when hasFraction => Sixtieths(rest[1..]),
                _ => null,
            };
            seconds = (lead * (text.Length - colon > 3 ? 3600m : 60m)) + count + fraction;
            return count is not null;
        }

        if (!Duration.TryParse(text, out var whole))
        {
            return false;
        }

        seconds = (whole.Ticks / TimeSpan.TicksPerSecond) + fraction;
        return true;
    }
}
