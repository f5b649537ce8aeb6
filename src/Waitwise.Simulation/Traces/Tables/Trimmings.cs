using System.Buffers;
using System.Text.RegularExpressions;

namespace Waitwise.Simulation;

/// <summary>The lines that tools print around and between the rows of a table.</summary>
internal static partial class Trimmings
{
    /// <summary>The strokes of a rule: plain, and those for drawing boxes.</summary>
    public const string Dashes = "-=\u2500\u2501\u2550";

    private static readonly SearchValues<char> RuleMarks =
        SearchValues.Create(Dashes + "+|:,; \t" + string.Concat(Enumerable.Range(0x2500, 0x80).Select(code => (char)code)));

    /// <summary>Blank, or the fence around text that was copied from Markdown.</summary>
    public static bool IsFiller(ReadOnlySpan<char> line) =>
        line.Trim().Trim('\0') is [] or "```" or "```csv" or "```tsv" or "```json" or "```jsonl" or "```text";

    public static bool IsRule(ReadOnlySpan<char> line) => !line.ContainsAnyExcept(RuleMarks) && Stroke().IsMatch(line);

    /// <summary>The count of rows that a database's client prints, in any language, the time that the query took, a warning or a prompt.</summary>
    public static bool IsFooter(ReadOnlySpan<char> line) => Footer().IsMatch(line.Trim());

    [GeneratedRegex($"[{Dashes}]{{2}}")]
    private static partial Regex Stroke();

    [GeneratedRegex(
        """
        ^( \( (\p{L}[\p{L}\ ]*:\ )? [0-9]+ \ ? (\p{L}[\p{L}\ ()]*)? \)
         | [0-9]+ \ rows? \ (in\ set|selected) \b .*
         | (\p{L}+\ ){0,3} \p{L}+ \ ?:\  ( [0-9-]{10}T[0-9:.+Z-]+ | [0-9.,]+\ ms (\ \(.*\))? )
         | Warning:\ [\p{L}\ ]+\.
         | \w+ (>|=\#|=>)
        )$
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Footer();
}
