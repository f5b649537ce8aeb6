using System.Text;
using System.Text.Json;
using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>Reads a file of JSON values, one after another: one document, JSON Lines, or pages joined end to end.</summary>
internal sealed class JsonTraceReader(TraceText text, TraceBuilder builder)
{
    public const string OtherLines = "Lines that are not JSON";

    private readonly JsonBytes _file = new(text);
    private readonly RecordFinder _records = new(builder);

    // Space, commas, byte-order marks, the record separator of JSON sequences, and the zeros that pad a file.
    private static ReadOnlySpan<byte> Between => [(byte)' ', (byte)'\t', (byte)'\n', (byte)',', 0xef, 0xbb, 0xbf, 0x1e, 0];

    public static bool IsJson(ReadOnlySpan<char> line)
    {
        line = line.TrimStart().TrimStart('\u001e');
        return StartsValue(Encoding.UTF8.GetBytes(line[..Math.Min(line.Length, 256)].ToArray()));
    }

    /// <summary>An object, or an array that is not the bracket of a line such as <c>[09:26:53 INF] Started</c>.</summary>
    public static bool StartsValue(ReadOnlySpan<byte> json) => json switch
    {
        [(byte)'{', ..] => true,
        [(byte)'[', .. var rest] => rest.TrimStart(" \t"u8) is not [var next, ..] || "{[]\"\n"u8.Contains(next),
        _ => false,
    };

    public void Read()
    {
        while (_file.TrySkip(Between))
        {
            long line = _file.LineAt(0);
            if (StartsValue(_file.Unread))
            {
                ReadValue(line);
                continue;
            }

            if (!_file.Unread.StartsWith("//"u8) && !_file.Unread.StartsWith("```"u8))
            {
                builder.Skipped.Add(OtherLines, line);
            }

            _file.SkipLine();
        }

        if (builder.Source.Options.Rows is { } rows && builder.Json.Survey is { HasRecords: false } survey)
        {
            throw builder.Source.Error(null, survey.DescribeNoRecords(builder.Columns, rows));
        }
    }

    private void ReadValue(long line)
    {
        var json = new JsonTokens(_file);
        try
        {
            json.Next();
            _records.Read(ref json);
            _file.Advance(json.Consumed);
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            var fault = exception as JsonException;
            string place = fault?.BytePositionInLine is { } at ? Invariant($" at byte {at + 1}") : "";
            place += fault?.LineNumber > 0 ? Invariant($" of line {line + fault.LineNumber}") : "";

            // In Shift JIS and others, the second byte of a letter may be that of a backslash.
            string advice = builder.Source.Notes.ToArray().Contains(TraceEncoding.NotUtf8)
                ? "The file is not UTF-8, so give its encoding with --encoding (TraceOptions.Encoding)."
                : "Correct it, or export it again if it was cut short.";
            throw builder.Source.Error(line, $"The value that starts here is not valid JSON{place}. {advice}");
        }
    }
}
