using System.Buffers;

namespace Waitwise.Recording;

/// <summary>Writes users' text as a CSV field that a spreadsheet shows as text, and reads it back.</summary>
internal static class CsvText
{
    private const char TextMark = '\'';

    // Semicolons and tabs too: a spreadsheet that splits on them would otherwise see a cell start there.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    public static string Escape(string text)
    {
        if (NeedsMark(text))
        {
            text = TextMark + text;
        }

        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>Undoes the mark that <see cref="Escape"/> adds, given a field whose quotes are already removed.</summary>
    public static ReadOnlySpan<char> Unmark(ReadOnlySpan<char> field) => field is [TextMark, .. var rest] && NeedsMark(rest) ? rest : field;

    // Text that already looks marked is marked again, so that Unmark is an exact inverse.
    private static bool NeedsMark(ReadOnlySpan<char> text) =>
        text.TrimStart(TextMark).TrimStart() is ['=' or '+' or '-' or '@' or '\uff1d' or '\uff0b' or '\uff0d' or '\uff20', ..];
}
