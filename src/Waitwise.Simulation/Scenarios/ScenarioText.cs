using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using Waitwise.Configuration;

namespace Waitwise.Simulation.Scenarios;

/// <summary>A JSON file as configuration, with the place of each key so that an error can point to it.</summary>
internal sealed class ScenarioText
{
    private const int MostBytes = 1 << 20;

    private readonly Dictionary<string, int> _offsets = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _name;
    private readonly byte[] _json;

    public ScenarioText(string path)
    {
        _name = string.Concat(path.Select(c => Spelling.IsUnprintable(c) ? '?' : c));
        _json = Encoding.UTF8.GetBytes(Decode(ReadBytes(path)).ReplaceLineEndings("\n"));
        var reader = new Utf8JsonReader(_json, new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
        try
        {
            if (_json.AsSpan().Trim(" \t\n"u8).IsEmpty || !reader.Read() || reader.TokenType != JsonTokenType.StartObject)
            {
                throw new ScenarioException($"{_name}: a scenario must be a JSON object with the sections Waitwise and Workload.");
            }

            FindKeys(ref reader, "");
            reader.Read();
            Root = new ConfigurationBuilder().AddJsonStream(new MemoryStream(_json)).Build();
        }
        catch (JsonException exception)
        {
            string problem = Spelling.Quote(exception.Message.Split(" LineNumber:")[0])[1..^1];
            throw new ScenarioException(
                $"{_name}, line {exception.LineNumber + 1}, column {exception.BytePositionInLine + 1}: this is not valid JSON. {problem}");
        }
        catch (Exception exception) when (exception is InvalidOperationException or (FormatException and not ScenarioException))
        {
            throw new ScenarioException($"{_name}: this is not valid configuration. {Spelling.Quote(exception.Message)[1..^1]}");
        }
    }

    public IConfiguration Root { get; }

    /// <summary>What had to be assumed, in a sentence to show to the user.</summary>
    public string? Note { get; private set; }

    /// <summary>Puts before an error the place of the key that it starts with, or of the nearest section around that key.</summary>
    public string Locate(string error)
    {
        string key = error.StartsWith("Workload", StringComparison.OrdinalIgnoreCase) ? error : "Waitwise:" + error;
        string? found = _offsets.Keys
            .Where(k => key.StartsWith(k + " ", StringComparison.OrdinalIgnoreCase) || key.StartsWith(k + ":", StringComparison.OrdinalIgnoreCase))
            .MaxBy(k => k.Length);
        return $"{(found is null ? _name : PlaceOf(_offsets[found]))}: {error}";
    }

    private string Decode(byte[] bytes)
    {
        // JSON starts with an ASCII character, so a zero byte gives UTF-16 away even without a mark.
        var encoding = bytes switch
        {
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => Encoding.Unicode,
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd();
        Note = reader.CurrentEncoding.CodePage == 1252 ? $"{_name} is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8." : null;
        return text;
    }

    private byte[] ReadBytes(string path)
    {
        using var file = File.OpenRead(path);
        byte[] bytes = GC.AllocateUninitializedArray<byte>(MostBytes + 1);
        int length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return length <= MostBytes ? bytes[..length] : throw new ScenarioException($"{_name}: a scenario may be at most 1 MiB. Put jobs in a trace file.");
    }

    private void FindKeys(ref Utf8JsonReader reader, string prefix)
    {
        for (int index = 0; reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray); index++)
        {
            int offset = (int)reader.TokenStartIndex;
            bool isNamed = reader.TokenType == JsonTokenType.PropertyName;
            string key = isNamed ? prefix + reader.GetString() : $"{prefix}{index}";
            if (!_offsets.TryAdd(key, offset))
            {
                throw new ScenarioException($"{PlaceOf(offset)}: the key {Spelling.Quote(key)} is given twice; remove one.");
            }

            if (isNamed)
            {
                reader.Read();
            }

            if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                FindKeys(ref reader, key + ":");
            }
        }
    }

    private string PlaceOf(int offset)
    {
        var before = _json.AsSpan(0, offset);
        return $"{_name}, line {before.Count((byte)'\n') + 1}, column {Encoding.UTF8.GetCharCount(before[(before.LastIndexOf((byte)'\n') + 1)..]) + 1}";
    }
}
