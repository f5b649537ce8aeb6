using System.Text.RegularExpressions;

namespace Waitwise.Simulation;

/// <summary>Finds the fields of a line in which only space parts them.</summary>
internal static partial class SpacedFields
{
    /// <summary>Tries ever wider ideas of a field until there are as many as the table has columns.</summary>
    public static bool TrySplit(ReadOnlySpan<char> line, int width, List<Range> fields)
    {
        fields.Clear();
        if (line.Count('\t') == width - 1)
        {
            foreach (var field in line.Split('\t'))
            {
                fields.Add(field);
            }

            return true;
        }

        Split(line, fields);
        if (fields.Count != width)
        {
            Split(line, fields, keepsDates: true);
        }

        // A field that only happens to start with a quotation mark or a bracket.
        if (fields.Count != width)
        {
            Split(line, fields, keepsQuotes: false);
        }

        return fields.Count == width;
    }

    /// <param name="line">The line.</param>
    /// <param name="fields">Receives the fields.</param>
    /// <param name="keepsQuotes">Whether text in quotation marks or brackets is one field.</param>
    /// <param name="keepsDates">Whether a date and the time after it are.</param>
    public static void Split(ReadOnlySpan<char> line, List<Range> fields, bool keepsQuotes = true, bool keepsDates = false)
    {
        fields.Clear();
        for (int start = 0; line[start..].IndexOfAnyExcept(' ', '\t') is >= 0 and int gap;)
        {
            start += gap;
            var rest = line[start..];
            int length = rest.IndexOfAny(' ', '\t') is >= 0 and int end ? end : rest.Length;
            int enclosed = keepsQuotes && rest[0] is '"' or '[' ? LengthOf(Enclosed(), rest) : 0;
            length = Math.Max(length, Math.Max(enclosed, keepsDates ? LengthOf(DateAndTime(), rest) : 0));
            int quote = enclosed > 0 && rest[0] == '"' ? 1 : 0;
            fields.Add((start + quote)..(start + length - quote));
            start += length;
        }
    }

    private static int LengthOf(Regex form, ReadOnlySpan<char> text) =>
        form.EnumerateMatches(text) is var matches && matches.MoveNext() ? matches.Current.Length : 0;

    [GeneratedRegex("""^(?:"(?>[^"\\]+|\\.|"")*"|\[[^\[\]]*\])(?![^ \t])""")]
    private static partial Regex Enclosed();

    [GeneratedRegex(@"^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4} [0-9]{1,2}:[^ \t]+(?:\s[AP]M)?(?: [+-][0-9]{2}:?[0-9]{2}| UTC)?(?![^ \t])")]
    private static partial Regex DateAndTime();
}
