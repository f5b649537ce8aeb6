using System.Text;

namespace Waitwise.Simulation;

/// <summary>Finds out what kind of file a trace is from its content, and reads it in one pass.</summary>
internal static class TraceReader
{
    public static JobTrace Read(Stream stream, string file, TraceOptions options, CancellationToken cancellationToken)
    {
        var source = new TraceSource(file, options);
        try
        {
            using var stored = new PeekedStream(stream);
            using var unpacked = stored.Head is [0x1f, 0x8b, ..] ? new WholeGzipStream(stored) : null;
            using var bytes = new PeekedStream(unpacked is null ? stored : unpacked);
            using var decoded = new StreamReader(bytes, ChooseEncoding(bytes.Head, source), detectEncodingFromByteOrderMarks: true, bufferSize: 16_384);
            using var text = new TraceText(decoded, source, cancellationToken);
            var builder = new TraceBuilder(source);
            ReadText(text, builder);
            return builder.Build(cancellationToken);
        }
        catch (InvalidDataException)
        {
            throw source.Error(null, "The gzip data is damaged or cut short. Copy or compress the file again.");
        }
    }

    private static Encoding ChooseEncoding(ReadOnlySpan<byte> head, TraceSource source)
    {
        string? problem = head switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => "This is a workbook or a zip archive. Save a workbook as CSV, or unpack an archive.",
            [0xd0, 0xcf, 0x11, 0xe0, ..] => "This is a workbook. Save it as CSV.",
            [0x28, 0xb5, 0x2f, 0xfd, ..] or [0xfd, (byte)'7', (byte)'z', ..]
                or [(byte)'7', (byte)'z', 0xbc, ..] or [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', ..] =>
                "This file is compressed, and not with gzip. Unpack it first.",
            _ when head.StartsWith("SQLite format 3\0"u8) => "This is an SQLite database. Export the jobs as CSV, with sqlite3 -csv -header and a query.",
            _ when head.StartsWith("PAR1\u0015"u8) => "This is a Parquet file. Export it as CSV.",
            _ => null,
        };
        return (problem is null ? source.Options.Encoding ?? TraceEncoding.Detect(head, source.Notes) : null)
            ?? throw source.Error(null, problem ?? "This is not a text file. Save it as CSV, TSV or JSON, plain or gzipped.");
    }

    private static void ReadText(TraceText text, TraceBuilder builder)
    {
        var options = builder.Source.Options;
        if (options.Pattern is { } pattern)
        {
            new PatternReader(text, builder, pattern).Read();
            return;
        }

        var search = new HeaderSearch(text, builder);
        string? rule = null;
        bool hasComments = false;
        while (text.Lines <= TraceLimits.LinesAboveHeader)
        {
            if (IsJson(text.PeekStart(), options))
            {
                foreach (var (number, _) in search.Above.Where(above => !above.Text.StartsWith("//", StringComparison.Ordinal)))
                {
                    builder.Skipped.Add(JsonTraceReader.OtherLines, number);
                }

                new JsonTraceReader(text, builder).Read();
                return;
            }

            if (!text.TryPeekLine(out var peeked))
            {
                break;
            }

            string line = peeked.ToString();
            rule = Trimmings.IsRule(line) ? line : rule;
            hasComments |= line.StartsWith('#');
            bool isTable = options.Rows is null && !Trimmings.IsFiller(line) && !Trimmings.IsRule(line);
            if (isTable && options.NoHeader && !line.StartsWith('#') && !line.StartsWith("sep=", StringComparison.Ordinal))
            {
                HeaderlessTable.Read(text, builder, line, rule, hasComments);
                return;
            }

            text.SkipLine();
            if (isTable && !options.NoHeader && search.Examine(line) is { } read)
            {
                read();
                return;
            }
        }

        throw options.Rows is null || text.Lines == 0
            ? search.Failure()
            : builder.Source.Error(null, "This is not JSON, so --rows (TraceOptions.Rows) does not apply. Leave it out.");
    }

    // A row with no header may well start with a GUID in braces, or with a cell of JSON.
    private static bool IsJson(ReadOnlySpan<char> line, TraceOptions options) =>
        JsonTraceReader.IsJson(line) && !(options is { NoHeader: true, Rows: null } && line.TrimStart().StartsWith('{'));
}
