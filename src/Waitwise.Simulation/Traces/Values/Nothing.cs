using System.Collections.Frozen;

namespace Waitwise.Simulation;

/// <summary>The ways in which logs and databases write that a size or a time is not there.</summary>
internal static class Nothing
{
    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Words =
        @"- -- null (null) [null] <null> \N nil <nil> none <none> unknown undefined n/a #n/a na <na> nat".Split(' ').Append("")
            .ToFrozenSet(StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool IsMeant(ReadOnlySpan<char> text) => text is not [>= '0' and <= '9', ..] && Words.Contains(text);

    /// <summary>A date that was never set, as .NET, Go and MySQL write it.</summary>
    public static bool IsUnsetDate(ReadOnlySpan<char> text) => text.StartsWith("0001-01-01") || text.StartsWith("0000-00-00") || text.StartsWith("1/1/0001");

    /// <summary>The start of Unix time, which stands for an unset time where the others are real ones.</summary>
    public static bool IsEpoch(ReadOnlySpan<char> text) => text is "0" or "0.0" || text.StartsWith("1970-01-01");

    /// <summary>A Unix time or a date of this century.</summary>
    public static bool IsRecent(ReadOnlySpan<char> text) =>
        text.Length >= 10 && (!text[..10].ContainsAnyExceptInRange('0', '9') || text is ['2', _, _, _, '-', ..]);
}
