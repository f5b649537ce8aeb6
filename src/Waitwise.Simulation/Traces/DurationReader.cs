using System.Globalization;
using System.Text.RegularExpressions;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Reads durations as logs write them: <c>250ms</c>, <c>1,5 s</c>, <c>1m30s</c>, <c>PT0.25S</c>, <c>00:00:00.250</c>, <c>0 days 00:00:00.250</c>.</summary>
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

        // Python, pandas and SQL put whole days first.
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

    [GeneratedRegex("^(?:[0-9]{1,9} days?,? |P[0-9]{1,9}DT)(?=[0-9])")]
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

    private static bool TryReadClock(ReadOnlySpan<char> text, out decimal? seconds)
    {
        seconds = null;
        decimal fraction = 0;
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
        }

        if (!Duration.TryParse(text, out var whole))
        {
            return false;
        }

        seconds = (whole.Ticks / TimeSpan.TicksPerSecond) + fraction;
        return true;
    }
}
