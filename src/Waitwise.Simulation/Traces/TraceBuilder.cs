using System.Globalization;
using Waitwise.Configuration;
using Waitwise.Recording;

namespace Waitwise.Simulation;

/// <summary>Turns the three fields of each row into a job, whatever kind of file they came from.</summary>
internal sealed class TraceBuilder
{
    private readonly string _file;
    private readonly char? _separator;
    private readonly NoteList _notes;
    private readonly int _mostRows;
    private readonly ArrivalReader _arrivals;
    private readonly NumberReader _sizes;
    private readonly ClassTable _classes;
    private readonly KeyTable? _keys;
    private readonly JobRows _rows = new();

    // Values such as "1,234" and "01/02/2025", kept as text until later rows have shown how the file writes them.
    private readonly List<(int Row, long Line, TraceColumn Column, string Text)> _undecided = [];
    private (long Line, string Column, string Text) _firstArrival;

    /// <param name="file">The file's name, for messages.</param>
    /// <param name="separator">What parts its fields, or null for JSON.</param>
    /// <param name="options">What the user said about it.</param>
    /// <param name="notes">Receives what was assumed.</param>
    public TraceBuilder(string file, char? separator, TraceOptions options, NoteList notes)
    {
        (_file, _separator, _notes, _mostRows) = (file, separator, notes, options.MostRows);
        char? mark = options.DecimalSeparator ?? (separator is null ? '.' : null);
        _arrivals = new ArrivalReader(options, new NumberReader(mark), notes);
        _sizes = new NumberReader(mark);
        _classes = new ClassTable(options.KnownClasses);
        _keys = options.KeyColumn is null ? null : new KeyTable();
    }

    /// <summary>Whether an empty size stands for a job that never ran, as in a recorded trace.</summary>
    public bool AllowsShedJobs { get; init; }

    public int Count => _rows.Count;

    public void StartRow(long line)
    {
        if (_rows.Count == _mostRows)
        {
            throw new TraceFormatException(_file, line, null, null, string.Create(CultureInfo.InvariantCulture, $"A trace may have at most {_mostRows:N0} rows. Split the file, or keep its busiest part."));
        }

        if (_undecided.Count >= TraceLimits.UndecidedValues)
        {
            Decide();
        }

        _rows.Add(default);
    }

    public void SetField(long line, TraceColumn column, ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (_rows.Count == 1 && column.Role == ColumnRole.Arrival)
        {
            _firstArrival = (line, column.Name, text.ToString());
        }

        if (!TrySet(_rows.Count - 1, line, column, text))
        {
            _undecided.Add((_rows.Count - 1, line, column, text.ToString()));
        }
    }

    public JobTrace Build(CancellationToken cancellationToken)
    {
        if (_rows.Count == 0)
        {
            throw new TraceFormatException(_file, null, null, null, "The file has no rows of jobs. Add one for each job, with its arrival, class and size.");
        }

        Decide();
        foreach (string name in _classes.Names.Where(ClassTable.HasLooseAccents))
        {
            _notes.Add($"Check the class {Spelling.Quote(name)}. {ClassTable.LooseAccents}");
        }

        if (AllowsShedJobs)
        {
            ShedJobs.GiveSizes(_rows, _classes.Names, _file, _notes);
        }
        else if (_arrivals.MayBeSpreadsheetDates)
        {
            QuestionSpreadsheetDates();
        }

        return new JobTrace(_rows, _classes.Names, _keys, _notes, cancellationToken);
    }

    private bool TrySet(int index, long line, TraceColumn column, ReadOnlySpan<char> text)
    {
        try
        {
            ref var row = ref _rows[index];
            switch (column.Role)
            {
                case ColumnRole.Class:
                    row.Class = _separator is null ? _classes.IndexOf(text) : _classes.IndexOfField(text);
                    return true;
                case ColumnRole.Key:
                    _rows.SetKey(index, _keys!.NumberOf(_separator is null ? text : CsvText.Unmark(text)));
                    return true;
                case ColumnRole.Arrival when _arrivals.Read(text, column.Unit) is { } arrival:
                    row.Arrival = arrival;
                    return true;
                case ColumnRole.Size when ReadSize(text, column.Unit) is { } size:
                    row.Size = size;
                    return true;
                default:
                    return false;
            }
        }
        catch (BadValueException exception)
        {
            throw new TraceFormatException(_file, line, column.Name, text.ToString(), exception.Message);
        }
    }

    private double? ReadSize(ReadOnlySpan<char> text, TraceUnit? unit)
    {
        if (text.IsEmpty && AllowsShedJobs)
        {
            return ShedJobs.UnknownSize;
        }

        if (_sizes.TryRead(text, out decimal? size))
        {
            size = size is { } count && unit is { } stated ? stated.ToSeconds(count) : size;
        }
        else if (!DurationReader.TryRead(text, _sizes, out size))
        {
            throw new BadValueException("This is not a size. Write how long the job ran, such as 0.25, 250ms or 00:00:00.250, or remove the row.");
        }

        return size switch
        {
            null => null,
            < 0 => throw new BadValueException("A size cannot be negative. Correct it, or remove the row."),
            > TraceLimits.Size => throw new BadValueException("A size may be at most 1e15 seconds. Correct it, or give the column's unit with --size-unit (TraceOptions.SizeUnit)."),
            _ => Math.Abs((double)size),
        };
    }

    private void Decide()
    {
        _arrivals.Numbers.LastResort = found => _sizes.Mark ?? UsualMark(found);
        _sizes.LastResort = found => _arrivals.Numbers.Mark ?? UsualMark(found);
        foreach (var (row, line, column, text) in _undecided)
        {
            _ = TrySet(row, line, column, text);
        }

        _undecided.Clear();
    }

    // Spreadsheets part fields with semicolons just where the comma is the decimal mark.
    private char? UsualMark(char found) => found == (_separator == ';' ? ',' : '.') ? found : null;

    private void QuestionSpreadsheetDates()
    {
        var all = Enumerable.Range(0, _rows.Count).Select(i => _rows[i]);
        double span = (all.Max(row => row.Arrival) - all.Min(row => row.Arrival)) / 1e9;
        string doubt = $"The arrivals may be a spreadsheet's dates, which count days. Give days or s with {ArrivalReader.GiveUnit}.";

        // As seconds, days would put the load up 86,400 times.
        if (span > 0 && all.Sum(row => row.Size) > 100 * span)
        {
            throw new TraceFormatException(_file, _firstArrival.Line, _firstArrival.Column, _firstArrival.Text, doubt);
        }

        _notes.Add($"{doubt} They were read as seconds.");
    }
}
