using System.Text;

namespace Waitwise.Simulation;

/// <summary>Chooses the encoding in which to start reading a file.</summary>
internal static class TraceEncoding
{
    public const string NotUtf8 = "The file is not UTF-8, and was read as Windows-1252. If its letters look wrong, give --encoding (TraceOptions.Encoding).";

    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <returns>Null if the bytes are not text.</returns>
    public static Encoding? Detect(ReadOnlySpan<byte> head, NoteList notes)
    {
        // A reader that starts in UTF-8 follows any other mark by itself.
        if (head is [0xff, 0xfe, ..] or [0xfe, 0xff, ..] or [0, 0, 0xfe, 0xff, ..])
        {
            return Encoding.UTF8;
        }

        // Digits and separators are ASCII, so in UTF-16 every other byte of them is zero.
        int even = 0;
        int odd = 0;
        for (int i = 0; i + 1 < head.Length; i += 2)
        {
            even += head[i] == 0 && head[i + 1] != 0 ? 1 : 0;
            odd += head[i] != 0 && head[i + 1] == 0 ? 1 : 0;
        }

        if (Math.Abs(even - odd) * 8 > head.Length)
        {
            return even > odd ? Encoding.BigEndianUnicode : Encoding.Unicode;
        }

        int firstLine = head.IndexOfAny((byte)'\n', (byte)'\r');
        return (firstLine < 0 ? head : head[..firstLine]).Contains((byte)0)
            ? null
            : Encoding.GetEncoding(Encoding.UTF8.CodePage, EncoderFallback.ReplacementFallback, new Windows1252Fallback(notes));
    }

    /// <summary>Finds an encoding by name or code page, without registering the code pages for the whole process.</summary>
    public static Encoding? Find(string name)
    {
        try
        {
            return int.TryParse(name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name, out int page)
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(name)
                    ?? Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name);
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Reads whatever is not UTF-8 as Windows-1252. The first such byte may come after millions of rows, too late to start again.</summary>
    private sealed class Windows1252Fallback(NoteList notes) : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer(notes);

        private sealed class Buffer(NoteList notes) : DecoderFallbackBuffer
        {
            private string _text = "";
            private int _next;

            public override int Remaining => _text.Length - _next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                notes.Add(NotUtf8);
                _text = Windows1252.GetString(bytesUnknown);
                _next = 0;
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

            public override bool MovePrevious()
            {
                bool canMove = _next > 0;
                _next -= canMove ? 1 : 0;
                return canMove;
            }
        }
    }
}
