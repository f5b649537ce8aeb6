using System.Globalization;

namespace Waitwise.Configuration;

/// <summary>Reads a list of CPU policies in the form that the kernel uses for lists of CPUs.</summary>
internal static class PolicySelection
{
    public const string Forms = "policy numbers, such as 0 or 0-3,6, or all";

    private const int Largest = 8191;

    /// <param name="text">The list.</param>
    /// <param name="numbers">The policies in rising order, or null for all.</param>
    public static bool TryParse(string text, out SortedSet<int>? numbers)
    {
        numbers = null;
        if (text.Trim().Equals("all", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        numbers = [];
        foreach (string part in text.Split(','))
        {
            string[] ends = part.Split('-', StringSplitOptions.TrimEntries);
            if (ends.Length > 2 || Number(ends[0]) is not { } first || Number(ends[^1]) is not { } last || first > last)
            {
                return false;
            }

            numbers.UnionWith(Enumerable.Range(first, last - first + 1));
        }

        return true;
    }

    /// <summary>Reads <c>4</c> or <c>policy4</c>.</summary>
    public static int? Number(string text)
    {
        var digits = text.AsSpan(text.StartsWith("policy", StringComparison.Ordinal) ? "policy".Length : 0);
        return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number <= Largest ? number : null;
    }
}
