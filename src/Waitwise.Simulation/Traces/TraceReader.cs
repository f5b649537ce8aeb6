using System.Text;

namespace Waitwise.Simulation;

/// <summary>Finds out what kind of file a trace is from its content, and reads it in one pass.</summary>
internal static class TraceReader
{
    private const string Kinds = "Save it as CSV, TSV or JSON Lines, plain or gzipped.";

    public static JobTrace Read(Stream source, string file, TraceOptions options, CancellationToken cancellationToken)
    {
        try
        {
            using var stored = new PeekedStream(source);
            using var unpacked = stored.Head is [0x1f, 0x8b, ..] ? new WholeGzipStream(stored) : null;
            using var bytes = new PeekedStream(unpacked is null ? stored : unpacked);
            var notes = new NoteList();
            using var decoded = new StreamReader(bytes, ChooseEncoding(bytes.Head, file, options, notes), detectEncodingFromByteOrderMarks: true, bufferSize: 16_384);
            using var text = new TraceText(decoded, file, cancellationToken);
            return ReadText(text, options, notes).Build(cancellationToken);
        }
        catch (InvalidDataException)
        {
            throw new TraceFormatException(file, null, null, null, "The gzip data is damaged or cut short. Copy or compress the file again.");
        }
    }

    /// <summary>Blank, or the fence around text that was copied from Markdown.</summary>
    public static bool IsFiller(ReadOnlySpan<char> line) => line.Trim() is [] or "```" or "```csv" or "```tsv" or "```json" or "```jsonl" or "```text";

    private static Encoding ChooseEncoding(ReadOnlySpan<byte> head, string file, TraceOptions options, NoteList notes)
    {
        if (head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..])
        {
            throw new TraceFormatException(file, null, null, null, $"This is a workbook or a zip archive. {Kinds}");
        }

        return options.Encoding ?? TraceEncoding.Detect(head, notes) ?? throw new TraceFormatException(file, null, null, null, $"This is not a text file. {Kinds}");
    }

    private static TraceBuilder ReadText(TraceText text, TraceOptions options, NoteList notes)
    {
        var search = new CsvHeaderSearch(text, options);
        RecordingRemarks? remarks = null;
        for (; text.Lines <= TraceLimits.LinesAboveHeader && text.TryPeekLine(out var line); text.SkipLine())
        {
            if (JsonTraceReader.IsJson(line))
            {
                return new JsonTraceReader(text, options, notes).Read();
            }

            remarks ??= RecordingRemarks.Recognise(line, text);
            if (!IsFiller(line) && search.Examine(line.ToString()) is { } header)
            {
                text.SkipLine();
                return new CsvTraceReader(text, header, remarks, options, notes).Read();
            }
        }

        throw search.Failure();
    }
}
