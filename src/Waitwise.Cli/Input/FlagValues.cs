using System.Globalization;
using Waitwise.Configuration;

namespace Waitwise.Cli.Input;

/// <summary>Reads the values of flags, with errors that name the flag.</summary>
internal static class FlagValues
{
    /// <summary>Splits each <c>NAME=VALUE</c> at its last equals sign, since a name may hold one.</summary>
    public static List<(string Name, T Value)> Pairs<T>(string flag, string[]? given, string example, Func<string, string, T> read)
    {
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        List<(string, T)> pairs = [];
        foreach (string text in given ?? [])
        {
            int at = text.LastIndexOf('=');
            string name = at > 0 ? text[..at].Trim() : throw Wrong(flag, text, $"a name, an equals sign and a value, such as {example}");
            if (!seen.Add(name))
            {
                throw new InputException($"{flag} names {Spelling.Quote(name)} twice; remove one.");
            }

            pairs.Add((name, read(flag, text[(at + 1)..])));
        }

        return pairs;
    }

    public static TimeSpan Time(string flag, string text) =>
        Duration.TryParse(text, out var time) && time > TimeSpan.Zero ? time : throw Wrong(flag, text, $"above 0, and {Duration.Forms}");

    public static double Number(string flag, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) && number >= 0
            ? number
            : throw Wrong(flag, text, "a number that is at least 0, such as 2 or 0.5");

    public static long Whole(string flag, string text, long least, long most) =>
        long.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out long number) && number >= least && number <= most
            ? number
            : throw Wrong(flag, text, $"a whole number from {least} to {most}");

    public static T Choice<T>(string flag, string text)
        where T : struct, Enum =>
        text.All(char.IsAsciiLetter) && Enum.TryParse(text, ignoreCase: true, out T choice)
            ? choice
            : throw Wrong(flag, text, $"one of {string.Join(", ", Enum.GetNames<T>())}");

    public static InputException Wrong(string flag, string text, string allowed) => new($"{flag} has the value {Spelling.Quote(text)}; it must be {allowed}.");
}
