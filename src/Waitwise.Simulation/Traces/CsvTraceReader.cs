using nietras.SeparatedValues;

namespace Waitwise.Simulation;

/// <summary>Reads the rows below a table's header.</summary>
internal sealed class CsvTraceReader(TraceText text, CsvHeader header, RecordingRemarks? remarks, TraceOptions options, NoteList notes)
{
    private const string StrayQuote = "A quotation mark in this row is not closed, or stands inside a field, so the row runs into the next. Put that field in quotation marks, and double those inside it.";

    private readonly TraceBuilder _builder = new(text.File, header.Separator, options, notes) { AllowsShedJobs = remarks is not null };
    private readonly (int Place, TraceColumn Column)[] _columns = [.. header.Columns];

    public TraceBuilder Read()
    {
        long line = text.Lines + 1;
        try
        {
            using var reader = CsvHeader.ReaderOptions(header.Separator).From(text);
            foreach (var row in reader)
            {
                int breaks = row.Span.Count('\n');
                if (breaks > 0 && !IsWellQuoted(row.Span))
                {
                    throw text.Error(line, StrayQuote);
                }

                ReadRow(row, line);
                line += breaks + 1;
            }
        }
        catch (NotSupportedException)
        {
            // The library's limit on the length of a row, which only a quotation over many lines can reach.
            throw text.Error(line, StrayQuote);
        }

        remarks?.Summarise(notes);
        return _builder;
    }

    private static bool IsBlank(in SepReader.Row row, int from)
    {
        for (int i = from; i < row.ColCount; i++)
        {
            if (!row[i].Span.IsWhiteSpace())
            {
                return false;
            }
        }

        return true;
    }

    private static ReadOnlySpan<char> Field(in SepReader.Row row, int place) => place < row.ColCount ? row[place].Span.Trim() : [];

    private void ReadRow(in SepReader.Row row, long line)
    {
        if ((TraceReader.IsFiller(row[0].Span) && IsBlank(row, 1)) || remarks?.TryRead(row[0].Span, line) == true || IsHeaderAgain(row) || TryReadUnits(row))
        {
            return;
        }

        if (!IsBlank(row, header.Width))
        {
            throw text.Error(
                line,
                FormattableString.Invariant($"This row has {row.ColCount} fields, and the header has {header.Width}. Put any field that holds the separator, such as a number with a decimal comma, in quotation marks."),
                value: row[row.ColCount - 1].ToString());
        }

        _builder.StartRow(line);
        foreach (var (place, column) in _columns)
        {
            _builder.SetField(line, column, place < row.ColCount ? row[place].Span : throw text.Error(line, "The row ends before this column. Complete it, or remove it.", column.Name));
        }
    }

    // Logs that were joined end to end.
    private bool IsHeaderAgain(in SepReader.Row row)
    {
        foreach (var (place, column) in _columns)
        {
            if (!Field(row, place).TrimStart('\ufeff').Equals(column.Name, StringComparison.OrdinalIgnoreCase))
            {
                return false;
            }
        }

        notes.Add("The header is repeated. The parts were read as one log, with arrivals on one clock.");
        return true;
    }

    // A row such as "s,,ms" just below the header.
    private bool TryReadUnits(in SepReader.Row row)
    {
        if (_builder.Count > 0)
        {
            return false;
        }

        ref var arrival = ref _columns[(int)ColumnRole.Arrival];
        ref var size = ref _columns[(int)ColumnRole.Size];
        var arrivalText = Field(row, arrival.Place).Trim("()[]-");
        var arrivalUnit = TraceUnits.Find(arrivalText);
        if (TraceUnits.Find(Field(row, size.Place).Trim("()[]")) is not { } sizeUnit || (arrivalUnit is null && !arrivalText.IsEmpty))
        {
            return false;
        }

        arrival.Column = arrival.Column with { Unit = arrival.Column.Unit ?? arrivalUnit };
        size.Column = size.Column with { Unit = size.Column.Unit ?? sizeUnit };
        return true;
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
                char neighbour = outside.IsEmpty ? header.Separator : isOpen ? outside[0] : outside[^1];
                if (neighbour != header.Separator && neighbour != '"')
                {
                    return false;
                }

                isOpen = !isOpen;
            }
        }

        return !isOpen;
    }
}
