namespace Waitwise.Simulation;

/// <summary>Hands the rows below a header to the builder.</summary>
internal sealed class TableRows
{
    private readonly TableHeader _header;
    private readonly TraceBuilder _builder;
    private readonly (int Place, WantedColumn Wanted, TraceColumn Column)[] _fields;

    public TableRows(TableHeader header, TraceBuilder builder)
    {
        _header = header;
        _builder = builder;
        _fields = [.. header.Fields];
        builder.Use(header.Times);
    }

    public int Width => _header.Names.Length;

    public void Read<TRow>(TRow row, long line)
        where TRow : IRow, allows ref struct
    {
        if (IsHeaderAgain(row) || TryReadUnits(row))
        {
            return;
        }

        foreach (var (place, wanted, column) in _fields)
        {
            RequirePlace(place, row.Count, line);
            wanted.Offer(column, row[place], isJson: false);
        }

        foreach (int place in _header.JsonFields)
        {
            RequirePlace(place, row.Count, line);
            _builder.Json.ReadCell(_header.Names[place], row[place]);
        }

        _builder.EndRow(line);
    }

    private void RequirePlace(int place, int count, long line)
    {
        if (place >= count)
        {
            throw _builder.Source.Error(line, "The row ends before this column. Complete it, or remove it.", _header.Names[place]);
        }
    }

    // Logs that were joined end to end, and tables that are printed in pages.
    private bool IsHeaderAgain<TRow>(TRow row)
        where TRow : IRow, allows ref struct
    {
        if (_builder.Source.Options.NoHeader || _fields.Length == 0)
        {
            return false;
        }

        foreach (var (place, _, column) in _fields)
        {
            if (place >= row.Count || !row[place].TrimStart('\ufeff').Equals(column.Name, StringComparison.OrdinalIgnoreCase))
            {
                return false;
            }
        }

        _builder.Source.Notes.Add("The header is repeated. The parts were read as one log, with arrivals on one clock.");
        return true;
    }

    // A row such as "s,,ms" just below the header.
    private bool TryReadUnits<TRow>(TRow row)
        where TRow : IRow, allows ref struct
    {
        if (_builder.Count > 0 || !_builder.Skipped.IsEmpty)
        {
            return false;
        }

        var units = new TraceUnit?[_fields.Length];
        for (int i = 0; i < _fields.Length; i++)
        {
            var text = _fields[i].Wanted.IsTime && _fields[i].Place < row.Count ? row[_fields[i].Place].Trim("()[]-") : [];
            units[i] = TraceUnits.Find(text);
            if (units[i] is null && (!text.IsEmpty || _fields[i].Wanted == _header.Times[^1]))
            {
                return false;
            }
        }

        for (int i = 0; i < _fields.Length; i++)
        {
            _fields[i].Column = _fields[i].Column with { Unit = _fields[i].Column.Unit ?? units[i] };
        }

        return Array.Exists(units, unit => unit is not null);
    }
}
