using System.Globalization;
using System.Text;

namespace Waitwise.Configuration;

/// <summary>Shows users' words in error messages, and finds what they probably meant.</summary>
internal static class Spelling
{
    private const int LongestQuote = 120;

    public static string NameRule => $"1 to {Limits.NameLength} printable characters with no space at either end";

    public static bool IsName(string? name) => name is { Length: > 0 and <= Limits.NameLength } && name == name.Trim() && !name.Any(IsUnprintable);

    /// <summary>Quotes text with its control characters spelled out, so that it cannot drive a terminal or forge a log line.</summary>
    public static string Quote(string? text)
    {
        var quoted = new StringBuilder("'");
        foreach (char c in text.AsSpan(0, Math.Min(text?.Length ?? 0, LongestQuote)))
        {
            if (IsUnprintable(c))
            {
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
            }
            else
            {
                quoted.Append(c);
            }
        }

        return quoted.Append(text?.Length > LongestQuote ? "...'" : "'").ToString();
    }

    /// <summary>Control characters, line and paragraph separators, and the marks that reorder text on screen.</summary>
    public static bool IsUnprintable(char c) => char.IsControl(c) || c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    public static string UnknownClass(string name, IEnumerable<string> known) =>
        $"There is no class {Quote(name)}. The classes are {string.Join(", ", known.Select(Quote))}.";

    /// <summary>Null if even the nearest differs in more than half its letters, since a wild guess misleads.</summary>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        double DistanceTo(string candidate) => Distance(word.ToUpperInvariant(), candidate.ToUpperInvariant());
        return known.Where(candidate => 2 * DistanceTo(candidate) <= Math.Max(word.Length, candidate.Length)).MinBy(DistanceTo);
    }

    // Levenshtein distance, except that one word inside the other counts as a near miss: "Target" for "TargetWait".
    private static double Distance(string a, string b)
    {
        if (a.Length > 2 && b.Length > 2 && (a.Contains(b, StringComparison.Ordinal) || b.Contains(a, StringComparison.Ordinal)))
        {
            return 1 + (Math.Abs(a.Length - b.Length) / 100.0);
        }

        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char c in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int substituted = diagonal + (c == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(substituted, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
