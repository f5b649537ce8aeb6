using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;

namespace Waitwise.Nats.Messages;

/// <summary>Users' text in a header, which is one line of ASCII that loses its outer spaces.</summary>
/// <remarks>Left to the client, texts that differ would become equal.</remarks>
internal static class HeaderText
{
    private const int EscapeLength = 6;

    public static string Escape(string text, int longest = int.MaxValue, bool keepSpaces = false)
    {
        var escaped = new StringBuilder();
        for (int i = 0; i < text.Length && escaped.Length < longest; i++)
        {
            char c = text[i];
            bool isPlain = c is > ' ' and <= '~' and not '\\' || (c == ' ' && keepSpaces);

            // Some servers take the name of one of their headers for that header, even inside a value.
            if (isPlain && !text.AsSpan(i).StartsWith("Nats-", StringComparison.Ordinal))
            {
                escaped.Append(c);
            }
            else
            {
                escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
            }
        }

        return escaped.ToString();
    }

    /// <summary>A backslash that begins no escape, as another program might write, stands for itself.</summary>
    [return: NotNullIfNotNull(nameof(escaped))]
    public static string? Unescape(string? escaped)
    {
        if (escaped is null || !escaped.Contains('\\', StringComparison.Ordinal))
        {
            return escaped;
        }

        var text = new StringBuilder();
        for (var rest = escaped.AsSpan(); !rest.IsEmpty;)
        {
            if (rest is ['\\', 'u', _, _, _, _, ..] && ushort.TryParse(rest[2..EscapeLength], NumberStyles.AllowHexSpecifier, null, out ushort code))
            {
                text.Append((char)code);
                rest = rest[EscapeLength..];
            }
            else
            {
                text.Append(rest[0]);
                rest = rest[1..];
            }
        }

        return text.ToString();
    }
}
