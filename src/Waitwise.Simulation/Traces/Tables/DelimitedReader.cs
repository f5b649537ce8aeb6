using nietras.SeparatedValues;

namespace Waitwise.Simulation;

/// <summary>Reads rows whose fields are parted by one character, and may be quoted.</summary>
internal sealed class DelimitedReader(TraceText text, char separator, TableRows rows)
{
    private const string StrayQuote = "A quotation mark in this row is not closed, or stands inside a field, so the row runs into the next. "
        + "Put that field in quotation marks, and double those inside it.";

    public RecordingRemarks? Remarks { get; init; }

    /// <summary>Whether a line that starts with <c>#</c> is no row.</summary>
    public bool HasComments { get; init; }

    public static string[] Split(string line, char separator)
    {
        using var reader = OptionsFor(separator).FromText(line);
        if (!reader.MoveNext())
        {
            return [];
        }

        string[] fields = new string[reader.Current.ColCount];
        for (int i = 0; i < fields.Length; i++)
        {
            fields[i] = reader.Current[i].Span.Trim().Trim('\ufeff').ToString();
        }

        return fields;
    }

    public void Read()
    {
        // Spreadsheets part fields with semicolons just where the comma is the decimal mark.
        text.Source.UsualDecimalMark = separator == ';' ? ',' : '.';
        long line = text.Lines + 1;
        try
        {
            using var reader = OptionsFor(separator).From(text);
            foreach (var row in reader)
            {
                int breaks = row.Span.Count('\n');
                if (breaks > 0 && !IsWellQuoted(row.Span))
                {
                    throw text.Source.Error(line, StrayQuote);
                }

                if (!Trimmings.IsRule(row.Span))
                {
                    ReadRow(new Row(row), line);
                }

                line += breaks + 1;
            }
        }
        catch (NotSupportedException)
        {
            // The library's limit on the length of a row, which only a quotation over many lines can reach.
            throw text.Source.Error(line, StrayQuote);
        }

        Remarks?.Summarise();
    }

    private static SepReaderOptions OptionsFor(char separator) =>
        new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All });

    private static bool IsBlank(Row row, int from)
    {
        for (int i = from; i < row.Count; i++)
        {
            if (!row[i].IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    private void ReadRow(Row row, long line)
    {
        var first = row[0];
        bool isTrimming = IsBlank(row, 1) && (Trimmings.IsFiller(first) || Trimmings.IsFooter(first));
        if (isTrimming || Remarks?.TryRead(first, line) == true || (HasComments && first.StartsWith('#')))
        {
            return;
        }

        if (!IsBlank(row, rows.Width))
        {
            string model = text.Source.Options.NoHeader ? "first row" : "header";
            throw text.Source.Error(
                line,
                FormattableString.Invariant($"This row has {row.Count} fields, and the {model} has {rows.Width}. ")
                    + "Put any field that holds the separator, such as a number with a decimal comma, in quotation marks.",
                value: row[row.Count - 1].ToString());
        }

        rows.Read(row, line);
    }

    // The library lets a quotation start anywhere, so two stray marks would silently swallow the rows between them.
    private bool IsWellQuoted(ReadOnlySpan<char> row)
    {
        bool isOpen = false;
        for (int i = 0; i < row.Length; i++)
        {
            if (row[i] == '"')
            {
                var outside = isOpen ? row[(i + 1)..].TrimStart(' ') : row[..i].TrimEnd(' ');
                if (!outside.IsEmpty && outside[isOpen ? 0 : ^1] is var neighbour && neighbour != separator && neighbour != '"')
                {
                    return false;
                }

                isOpen = !isOpen;
            }
        }

        return !isOpen;
    }

    private readonly ref struct Row(SepReader.Row row) : IRow
    {
        private readonly SepReader.Row _row = row;

        public int Count => _row.ColCount;

        public ReadOnlySpan<char> this[int place] => _row[place].Span.Trim();
    }
}
