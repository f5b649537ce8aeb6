using System.Text;
using System.Text.Json;

namespace Waitwise.Simulation;

/// <summary>The tokens of one JSON value. It fetches more of the file as it needs them, so only a single token has to fit in memory.</summary>
internal ref struct JsonTokens
{
    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = 256 };

    private readonly JsonBytes? _file;
    private Utf8JsonReader _reader;

    /// <summary>For a value that is whole in memory.</summary>
    public JsonTokens(ReadOnlySpan<byte> json) => _reader = new Utf8JsonReader(json, Lenient);

    /// <summary>For the value at which the file stands.</summary>
    public JsonTokens(JsonBytes file)
    {
        _file = file;
        _reader = new Utf8JsonReader(file.Unread, file.HasEnded, new JsonReaderState(Lenient));
    }

    public readonly JsonTokenType Type => _reader.TokenType;

    public readonly int Depth => _reader.CurrentDepth;

    /// <summary>The token as it is written.</summary>
    public readonly ReadOnlySpan<byte> Bytes => _reader.ValueSpan;

    /// <summary>How far into the file's unread bytes the tokens so far reach.</summary>
    public readonly int Consumed => (int)_reader.BytesConsumed;

    public readonly long Line => _file!.LineAt((int)_reader.TokenStartIndex);

    public JsonTokenType Next()
    {
        while (!_reader.Read())
        {
            if (_reader.IsFinalBlock)
            {
                throw new JsonException();
            }

            _file!.Advance(Consumed);
            _file.Fetch();
            _reader = new Utf8JsonReader(_file.Unread, _file.HasEnded, _reader.CurrentState);
        }

        return Type;
    }

    /// <summary>Moves to the last token of the value that starts here.</summary>
    public void Skip()
    {
        if (Type is not (JsonTokenType.StartObject or JsonTokenType.StartArray) || _reader.TrySkip())
        {
            return;
        }

        int depth = Depth;
        do
        {
            Next();
        }
        while (Depth > depth);
    }

    /// <summary>Writes a name or a simple value as text. Null has none.</summary>
    /// <returns>Where the text ends in the buffer, which grows to hold it and one more character.</returns>
    public readonly int CopyTo(ref char[] buffer, int start)
    {
        if (buffer.Length <= start + Bytes.Length)
        {
            Array.Resize(ref buffer, start + Bytes.Length + 256);
        }

        return start + Type switch
        {
            JsonTokenType.String or JsonTokenType.PropertyName => _reader.CopyString(buffer.AsSpan(start)),
            JsonTokenType.Null => 0,
            _ => Encoding.UTF8.GetChars(Bytes, buffer.AsSpan(start)),
        };
    }

    /// <summary>Whether the token is this word, in any letter case.</summary>
    public readonly bool Is(ReadOnlySpan<byte> word) => Ascii.EqualsIgnoreCase(Bytes, word);

    public readonly string Text() => _reader.GetString()!;
}
