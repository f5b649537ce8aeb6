using System.Text;
using System.Text.Json;

namespace Waitwise.Cli.Input;

/// <summary>Tells a scenario from a trace. Both may be JSON, and a scenario with a fault must still be reported as one.</summary>
internal static class ScenarioOrTrace
{
    private const int MostCharacters = 1 << 20;

    public static bool HasJsonName(string path) => Path.GetExtension(path).ToUpperInvariant() is ".JSON" or ".JSONC";

    /// <param name="path">The file.</param>
    /// <param name="hasTraceFlags">Whether the command line says how to read a trace.</param>
    public static bool IsScenario(string path, bool hasTraceFlags)
    {
        if (!HasJsonName(path))
        {
            return false;
        }

        using var reader = new StreamReader(path);
        char[] buffer = new char[MostCharacters];

        // Without its zeros, UTF-16 that has no mark reads well enough.
        string start = new string(buffer, 0, reader.ReadBlock(buffer)).Replace("\0", "", StringComparison.Ordinal);
        string[] lines = start.Split(['\r', '\n'], 3, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (lines is [['{', .., '}'], ['{', ..], ..] or [['[', ..], ..] or [['\u001f', ..], ..])
        {
            return false;
        }

        var (hasSection, hasRecords) = Survey(start);
        bool isOneRecord = lines is [['{', _, .., '}'] only] && only.LastIndexOf('{') == 0;
        return !isOneRecord && (hasSection || !(hasTraceFlags || hasRecords));
    }

    private static (bool HasSection, bool HasRecords) Survey(string start)
    {
        var options = new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true };
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(start), isFinalBlock: false, new JsonReaderState(options));
        bool hasRecords = false;
        try
        {
            for (var last = JsonTokenType.None; json.Read(); last = json.TokenType)
            {
                if (json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && IsSection(json.ValueSpan))
                {
                    return (true, false);
                }

                hasRecords |= last == JsonTokenType.StartArray && json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray;
            }
        }
        catch (JsonException)
        {
            // The fault may come before the sections. Whichever reader gets the file says where it is.
            return (start.Contains("\"Workload\"", StringComparison.Ordinal) || start.Contains("\"Waitwise\"", StringComparison.Ordinal), hasRecords);
        }

        return (false, hasRecords);
    }

    // A key of configuration may be a whole path, as in "Workload:Trace".
    private static bool IsSection(ReadOnlySpan<byte> key)
    {
        var name = key.IndexOf((byte)':') is >= 0 and int end ? key[..end] : key;
        return Ascii.EqualsIgnoreCase(name, "Waitwise"u8) || Ascii.EqualsIgnoreCase(name, "Workload"u8);
    }
}
