using System.Text;
using System.Text.Json;

namespace Waitwise.Simulation;

/// <summary>Reads JSON Lines. A property inside another is named by its path, such as <c>job.queue</c>.</summary>
internal sealed class JsonTraceReader(TraceText text, TraceOptions options, NoteList notes)
{
    private const int MostRememberedPaths = 4096;
    private const string OneObjectALine = "Each line must hold one whole JSON object. To convert an array, run jq -c '.[]' on it.";

    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private readonly TraceBuilder _builder = new(text.File, separator: null, options, notes);
    private readonly Dictionary<string, TraceColumn?> _columnsByPath = [];
    private readonly Field[] _fields = [.. TraceColumn.Roles(options).Select(_ => new Field())];
    private byte[] _utf8 = [];
    private char[] _path = [];
    private long _line;

    // Set only to describe a line that lacks a column.
    private List<string>? _seen;

    public static bool IsJson(ReadOnlySpan<char> line) =>
        (line.Trim() is ['[', .. var inner] ? inner.TrimStart() : line.Trim()) is ['{', ..] || line.Trim() is "[";

    public TraceBuilder Read()
    {
        for (; text.TryPeekLine(out var line); text.SkipLine())
        {
            _line = text.Lines + 1;
            line = line.Trim().TrimStart('\ufeff');
            if (!TraceReader.IsFiller(line) && !line.StartsWith("//"))
            {
                ReadLine(line.TrimEnd(','));
            }
        }

        return _builder;
    }

    private void ReadLine(ReadOnlySpan<char> line)
    {
        Parse(line);
        if (_fields.Any(field => field.Column is null))
        {
            _seen = [];
            Parse(line);
            throw text.Error(_line, TraceColumn.DescribeMissing([.. TraceColumn.Roles(options).Where(role => _fields[(int)role].Column is null)], _seen, options));
        }

        _builder.StartRow(_line);
        foreach (var field in _fields)
        {
            _builder.SetField(_line, field.Rival is null ? field.Column! : throw text.Error(_line, field.Rival.DescribeRival(field.Column!), field.Rival.Name), field.Text);
        }
    }

    private void Parse(ReadOnlySpan<char> line)
    {
        if (_path.Length < line.Length)
        {
            (_path, _utf8) = (new char[2 * line.Length], new byte[Encoding.UTF8.GetMaxByteCount(2 * line.Length)]);
        }

        Array.ForEach(_fields, field => field.Column = null);
        var reader = new Utf8JsonReader(_utf8.AsSpan(0, Encoding.UTF8.GetBytes(line, _utf8)), Lenient);
        try
        {
            if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
            {
                throw text.Error(_line, OneObjectALine, value: line.ToString());
            }

            ReadObject(ref reader, pathStart: 0);

            // Throws if anything follows the object.
            _ = reader.Read();
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            string place = exception is JsonException { BytePositionInLine: { } at } ? FormattableString.Invariant($" at byte {at + 1}") : "";
            throw text.Error(_line, $"This is not valid JSON{place}. {OneObjectALine}", value: line.ToString());
        }
    }

    private void ReadObject(ref Utf8JsonReader reader, int pathStart)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            int pathEnd = pathStart + reader.CopyString(_path.AsSpan(pathStart));
            _ = reader.Read();
            if (reader.TokenType == JsonTokenType.StartObject)
            {
                _path[pathEnd] = '.';
                ReadObject(ref reader, pathEnd + 1);
                continue;
            }

            _seen?.Add(new string(_path, 0, pathEnd));
            if (FindColumn(_path.AsSpan(0, pathEnd)) is { } column)
            {
                _fields[(int)column.Role].Offer(column, ref reader);
            }

            reader.Skip();
        }
    }

    private TraceColumn? FindColumn(ReadOnlySpan<char> path)
    {
        if (!_columnsByPath.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(path, out var column))
        {
            string name = path.ToString();
            column = TraceColumn.Roles(options).Select(role => TraceColumn.Match(role, name, options)).FirstOrDefault(match => match is not null);
            if (_columnsByPath.Count < MostRememberedPaths && name.Length < 256)
            {
                _columnsByPath[name] = column;
            }
        }

        return column;
    }

    /// <summary>One column's value on the current line.</summary>
    private sealed class Field
    {
        private char[] _text = [];
        private int _length;

        public TraceColumn? Column { get; set; }

        /// <summary>A second property with as good a claim.</summary>
        public TraceColumn? Rival { get; private set; }

        public ReadOnlySpan<char> Text => _text.AsSpan(0, _length);

        public void Offer(TraceColumn column, ref Utf8JsonReader reader)
        {
            if (Column is not null && (Column.IsExact || !column.IsExact))
            {
                Rival = Column.IsExact == column.IsExact ? column : Rival;
                return;
            }

            (Column, Rival) = (column, null);
            _text = _text.Length < reader.ValueSpan.Length ? new char[2 * reader.ValueSpan.Length] : _text;
            _length = reader.TokenType switch
            {
                JsonTokenType.String => reader.CopyString(_text),
                JsonTokenType.Null or JsonTokenType.StartArray => 0,
                _ => Encoding.UTF8.GetChars(reader.ValueSpan, _text),
            };
        }
    }
}
