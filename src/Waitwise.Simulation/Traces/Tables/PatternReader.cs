using System.Text.RegularExpressions;

namespace Waitwise.Simulation;

/// <summary>Reads any text log as a table whose columns are the named groups of a regular expression.</summary>
/// <remarks>
/// The backtracking engine is the faster by far, but some patterns take it exponential time. Once it runs out of time the linear engine
/// takes over, if it can run the pattern. Time is bounded over the whole file, since a million lines that each just pass would take days.
/// </remarks>
internal sealed class PatternReader(TraceText text, TraceBuilder builder, string pattern)
{
    public const string Form = "a regular expression with named groups, such as (?<class>\\w+)";

    private static readonly TimeSpan LineTime = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FileTime = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan TimePerCharacter = TimeSpan.FromMicroseconds(2);

    private readonly TimeProvider _clock = text.Source.Options.Clock;
    private Regex _regex = Create(pattern, RegexOptions.Compiled);
    private TimeSpan _timeLeft = FileTime;

    /// <returns>Null if the pattern can be used.</returns>
    public static string? FindFault(string pattern)
    {
        try
        {
            return NamesOf(Create(pattern, RegexOptions.None)).Length > 0 ? null : "it has no named group";
        }
        catch (RegexParseException exception)
        {
            return FormattableString.Invariant($"it has the fault {exception.Error} at character {exception.Offset}");
        }
    }

    public void Read()
    {
        string[] names = NamesOf(_regex);
        int[] groups = [.. names.Select(_regex.GroupNumberFromName)];
        var rows = new TableRows(new TableHeader(names, builder.Columns).Require(text.Source, null, "The groups of --pattern are"), builder);
        List<Range> fields = [];
        (long Number, string Text)? firstMiss = null;
        bool hasMatch = false;
        for (; text.TryPeekLine(out var peeked); text.SkipLine())
        {
            if (Trimmings.IsFiller(peeked))
            {
                continue;
            }

            string line = peeked.TrimStart('\ufeff').ToString();
            var match = Match(line);
            if (!match.Success && char.IsWhiteSpace(peeked[^1]))
            {
                // Nobody sees the space that keeps a pattern's $ from matching.
                match = Match(line.TrimEnd());
            }

            if (!match.Success)
            {
                firstMiss ??= (text.Lines + 1, line);
                builder.Skipped.Add("Lines that do not match --pattern", text.Lines + 1);
                continue;
            }

            hasMatch = true;
            fields.Clear();
            foreach (int number in groups)
            {
                var group = match.Groups[number];
                fields.Add(group.Index..(group.Index + group.Length));
            }

            rows.Read(new SplitLine(line, fields), text.Lines + 1);
        }

        if (!hasMatch && firstMiss is { } miss)
        {
            throw text.Source.Error(
                miss.Number,
                "Neither this line nor any other matches --pattern (TraceOptions.Pattern), so the file has no jobs.",
                value: miss.Text);
        }
    }

    // Python and Go name a group with a P.
    private static Regex Create(string pattern, RegexOptions engine) =>
        new(pattern.Replace("(?P<", "(?<", StringComparison.Ordinal), engine | RegexOptions.CultureInvariant, LineTime);

    // A group with no name is named by its number.
    private static string[] NamesOf(Regex regex) => [.. regex.GetGroupNames().Where(name => !char.IsAsciiDigit(name[0]))];

    private Match Match(string line)
    {
        if (TryMatch(line) is { } match)
        {
            return match;
        }

        return (TryChangeEngine() ? TryMatch(line) : null) ?? throw text.Source.Error(
            text.Lines + 1,
            "Matching --pattern (TraceOptions.Pattern) takes too long. Start it with ^, and avoid repeats within repeats, such as (a+)+, and lookarounds.",
            value: line);
    }

    private Match? TryMatch(string line)
    {
        try
        {
            long start = _clock.GetTimestamp();
            var match = _regex.Match(line);
            _timeLeft += (TimePerCharacter * (line.Length + 1)) - _clock.GetElapsedTime(start);
            return _timeLeft > TimeSpan.Zero ? match : null;
        }
        catch (RegexMatchTimeoutException)
        {
            return null;
        }
    }

    private bool TryChangeEngine()
    {
        if (_regex.Options.HasFlag(RegexOptions.NonBacktracking))
        {
            return false;
        }

        try
        {
            _regex = Create(pattern, RegexOptions.NonBacktracking);
            _timeLeft = FileTime;
            return true;
        }
        catch (NotSupportedException)
        {
            return false;
        }
    }
}
