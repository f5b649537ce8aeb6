using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace Waitwise.Configuration;

/// <summary>
/// Reads typed values from one configuration section and collects what is wrong with them. The
/// framework's binder stops at the first fault, reads "5" as five days and cannot suggest a key.
/// </summary>
internal sealed class SectionReader(IConfiguration section, string path, ICollection<string> errors)
{
    private readonly List<string> _known = [];

    private delegate bool Parser<T>(string text, out T value);

    /// <summary>Added to the error for an unknown key that is itself a section.</summary>
    public string? SectionAdvice { get; set; }

    /// <summary>An absent, null or empty value reads as null, so that an environment variable can unset a key.</summary>
    public string? Text(string key)
    {
        _known.Add(key);
        var child = section.GetSection(key);
        if (child.GetChildren().Any())
        {
            errors.Add($"{PathOf(key)} is a section; it must be a single value.");
        }

        return string.IsNullOrWhiteSpace(child.Value) ? null : child.Value.Trim();
    }

    public double? Number(string key, string allowed = "a number, such as 2 or 0.5") => Read(key, allowed, static (string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value));

    public int? Integer(string key) => (int?)Whole(key, int.MaxValue);

    public long? Whole(string key, long most = 1L << 53) => Read(key, $"a whole number up to {most}", (string text, out long value) =>
        long.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && value <= most && value >= -most);

    public bool? Flag(string key) => Read<bool>(key, "true or false", bool.TryParse);

    public TimeSpan? Time(string key) => Read(key, Duration.Forms, static (string text, out TimeSpan value) => Duration.TryParse(text, out value));

    public T? Choice<T>(string key)
        where T : struct, Enum =>
        Read(key, $"one of {string.Join(", ", Enum.GetNames<T>())}", static (string text, out T value) =>
            Enum.TryParse(text, ignoreCase: true, out value) && text.All(char.IsAsciiLetter));

    /// <summary>Reads a nested section if it is there, then reports its unknown keys.</summary>
    public void Section(string key, Action<SectionReader> read)
    {
        _known.Add(key);
        var child = section.GetSection(key);
        if (child.Exists())
        {
            ReadWhole(child, PathOf(key), read);
        }
    }

    /// <summary>Reads each entry of a map or an array of sections.</summary>
    public void Entries(string key, Action<string, SectionReader> read) => Section(key, entries =>
    {
        foreach (var entry in section.GetSection(key).GetChildren())
        {
            entries._known.Add(entry.Key);
            string name = FirstSpelling.Of(entry);
            ReadWhole(entry, entries.PathOf(name), reader => read(name, reader));
        }
    });

    /// <summary>Reports keys that must be present and are not.</summary>
    public void Require(params string[] keys)
    {
        foreach (string key in keys.Where(key => string.IsNullOrWhiteSpace(section[key])))
        {
            errors.Add($"{PathOf(key)} is missing; it is required.");
        }
    }

    /// <summary>Reports every key that was never asked for.</summary>
    public void RejectUnknownKeys()
    {
        foreach (var child in section.GetChildren().Where(child => !_known.Contains(child.Key, StringComparer.OrdinalIgnoreCase)))
        {
            string advice = Spelling.Nearest(child.Key, _known) is { } nearest
                ? $"did you mean {nearest}?"
                : $"the keys there are {string.Join(", ", _known.Distinct())}.";
            if (SectionAdvice is not null && child.GetChildren().Any())
            {
                advice += " " + SectionAdvice;
            }

            errors.Add($"{PathOf(child.Key)} is not a known key; {advice}");
        }
    }

    private void ReadWhole(IConfigurationSection child, string childPath, Action<SectionReader> read)
    {
        if (!string.IsNullOrWhiteSpace(child.Value))
        {
            errors.Add($"{childPath} is {Spelling.Quote(child.Value)}; it must be a section of keys, not a single value.");
        }

        var reader = new SectionReader(child, childPath, errors);
        read(reader);
        reader.RejectUnknownKeys();
    }

    private T? Read<T>(string key, string allowed, Parser<T> parse)
        where T : struct
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        if (parse(text, out var value))
        {
            return value;
        }

        errors.Add($"{PathOf(key)} is {Spelling.Quote(text)}; it must be {allowed}.");
        return null;
    }

    private string PathOf(string key) => (path.Length == 0 ? "" : path + ":") + Spelling.Quote(key)[1..^1];
}
