using System.Runtime.InteropServices;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Works out each job's arrival and size from whichever of arrival, start, end and size the file has.</summary>
internal sealed class JobTimes
{
    private const double NanosecondsPerSecond = 1e9;

    private readonly TraceSource _source;
    private readonly JobRows _rows;
    private readonly TimeReader _arrivals;

    // Starts and ends are subtracted, so they share a clock. Arrivals often come from another table, in another form.
    private readonly TimeReader _runs;
    private readonly SizeReader _sizes;

    // Values such as "1,234" and "01/02/2025", kept as text until later rows have shown how the file writes them.
    private readonly List<Undecided> _undecided = [];
    private (long Line, TraceColumn Column, string Text)? _firstTime;
    private string? _sizeName;
    private string? _endName;
    private long? _lastEnd;
    private int _tiedEnds;
    private bool _areEndsWhole = true;

    public JobTimes(TraceSource source, JobRows rows)
    {
        _source = source;
        _rows = rows;
        char? mark = source.Options.DecimalSeparator;
        var arrivalDates = new DateReader(source.Options, source.Notes);
        _arrivals = new TimeReader("arrival", new NumberReader(mark), arrivalDates);
        _runs = new TimeReader("start or end", new NumberReader(mark), new DateReader(source.Options, source.Notes, sharesOrderWith: arrivalDates));
        _sizes = new SizeReader(new NumberReader(mark));
    }

    /// <summary>Gives the last row its times.</summary>
    public void Read(WantedColumn[] columns, long line)
    {
        if (_undecided.Count >= TraceLimits.UndecidedValues)
        {
            Decide();
        }

        if (_firstTime is null)
        {
            _firstTime = (line, columns[0].Column!, columns[0].Text.ToString());
            _sizeName = Array.Find(columns, column => column.Role == ColumnRole.Size)?.Column!.Name;
            _endName = Array.Find(columns, column => column.Role == ColumnRole.End)?.Column!.Name;
        }

        int waiting = _undecided.Count;
        Times times = default;
        foreach (var column in columns)
        {
            if (column.IsJson)
            {
                NumbersOf(column.Role).Mark ??= '.';
            }

            if (!TryRead(ref times, line, column.Column!, column.Text))
            {
                _undecided.Add(new Undecided(_rows.Count - 1, line, column.Column!, column.Text.ToString(), default));
            }
        }

        if (waiting == _undecided.Count)
        {
            Store(_rows.Count - 1, line, times);
        }
        else
        {
            CollectionsMarshal.AsSpan(_undecided)[waiting].Known = times;
        }
    }

    /// <summary>Settles every value that reads two ways, by the file's usual marks where no row did.</summary>
    public void Decide()
    {
        NumberReader[] readers = [_arrivals.Numbers, _runs.Numbers, _sizes.Numbers];
        foreach (var reader in readers)
        {
            reader.LastResort = found => Array.Find(readers, other => other.Mark is not null)?.Mark ?? (found == _source.UsualDecimalMark ? found : null);
        }

        for (int next = 0; next < _undecided.Count;)
        {
            var (row, line, _, _, times) = _undecided[next];
            for (; next < _undecided.Count && _undecided[next].Row == row; next++)
            {
                _ = TryRead(ref times, line, _undecided[next].Column, _undecided[next].Text);
            }

            Store(row, line, times);
        }

        _undecided.Clear();
    }

    /// <summary>Notes what was assumed and what looks wrong, once the rows are in order of arrival.</summary>
    public void Review()
    {
        var (_, first, _) = _firstTime!.Value;
        var load = new LoadCheck(_rows);
        NoteUnit("Arrivals", _arrivals, load);
        NoteUnit("Starts and ends", _runs, load);

        // A utilization makes the sizes' unit irrelevant, unless they were taken from the ends to find the starts.
        bool isOnlyScale = first.Role != ColumnRole.End;
        if (_sizes.HasAssumedUnit)
        {
            _source.Notes.Add(
                $"Sizes were read as seconds, since {Spelling.Quote(_sizeName)} states no unit. If they are not, give {SizeReader.GiveUnit}.",
                isOnlyScale);
        }

        if (load.Doubt(_sizes.HasAssumedUnit ? _sizeName : null) is { } doubt)
        {
            _source.Notes.Add(doubt, isOnlyScale);
        }

        if (_areEndsWhole && DescribeRoundedEnds(first, load) is { } rounding)
        {
            _source.Notes.Add(rounding);
        }

        if (StampCheck.Describe(first, _rows, _source.IsStampedAtEnd) is { } warning)
        {
            _source.Notes.Add(warning);
        }
    }

    private string? DescribeRoundedEnds(TraceColumn first, LoadCheck load)
    {
        const int FewestTies = 10;
        if (_lastEnd is null || load.MeanSize >= 1)
        {
            return null;
        }

        if (_sizeName is null)
        {
            return "The ends are whole seconds and the mean job is shorter than one, so the sizes are rough. Export the times with all their digits.";
        }

        // Taking the sizes away parts the ties, so the bunches no longer show in the arrivals.
        return first.Role == ColumnRole.End && _tiedEnds >= Math.Max(FewestTies, _rows.Count / 10)
            ? FormattableString.Invariant($"The ends are rounded to the second, and {_tiedEnds:N0} of {_rows.Count:N0} jobs share theirs with the one before. ")
                + "Such jobs seem to arrive in bunches, so their waits come out too long. Log finer times if you can."
            : null;
    }

    private NumberReader NumbersOf(ColumnRole role) => role switch
    {
        ColumnRole.Arrival => _arrivals.Numbers,
        ColumnRole.Size => _sizes.Numbers,
        _ => _runs.Numbers,
    };

    private bool TryRead(ref Times times, long line, TraceColumn column, ReadOnlySpan<char> text)
    {
        try
        {
            switch (column.Role)
            {
                case ColumnRole.Arrival:
                    times.Arrival = _arrivals.Read(text, column.Unit);
                    return times.Arrival is not null;
                case ColumnRole.Start:
                    times.Start = _runs.Read(text, column.Unit);
                    return times.Start is not null;
                case ColumnRole.End:
                    times.End = _runs.Read(text, column.Unit);
                    return times.End is not null;
                default:
                    times.Size = text.IsEmpty ? ShedJobs.UnknownSize : _sizes.Read(text, column.Unit);
                    return times.Size is not null;
            }
        }
        catch (BadValueException exception)
        {
            throw _source.Error(line, exception.Message, column.Name, text.ToString());
        }
    }

    private void Store(int index, long line, in Times times)
    {
        double? between = (times.End - times.Start) / NanosecondsPerSecond;
        if (between < 0)
        {
            string advice = "Correct it, leave the row out with --where, or give --time-zone if the clocks changed then.";
            throw _source.Error(line, $"The job ends {Duration.Format(-between.Value)} before it starts. {advice}", _endName);
        }

        if (times.End is { } end)
        {
            _tiedEnds += end == _lastEnd ? 1 : 0;
            _areEndsWhole &= end % (long)NanosecondsPerSecond == 0;
            _lastEnd = end;
        }

        ref var row = ref _rows[index];
        row.Size = times.Size ?? between!.Value;
        row.Arrival = times.Arrival ?? times.Start ?? StartOf(times.End!.Value, row.Size, line);
    }

    private long StartOf(long end, double size, long line) => (end / NanosecondsPerSecond) - size >= -(double)TraceLimits.SpanSeconds
        ? end - (long)Math.Round(size * NanosecondsPerSecond)
        : throw _source.Error(
            line,
            $"The job has no start within 100 years of the first end. Correct its size, or give the unit with {SizeReader.GiveUnit}.",
            _sizeName);

    private void NoteUnit(string subject, TimeReader reader, LoadCheck load)
    {
        if (reader.MayBeSpreadsheetDates)
        {
            // As seconds, days would put the load up 86,400 times.
            string doubt = $"The {subject.ToLowerInvariant()} may be a spreadsheet's dates, which count days. Give days or s with {TimeReader.GiveUnit}.";
            var (line, column, text) = _firstTime!.Value;
            _source.Notes.Add(load.BusyWorkers > 100 ? throw _source.Error(line, doubt, column.Name, text) : $"{doubt} They were read as seconds.");
        }
        else if (reader.GuessedUnit is { } unit)
        {
            string reason = unit == TraceUnit.Seconds ? "since the file states no unit" : "judging by their size";
            _source.Notes.Add($"{subject} were read as {unit.Plural()}, {reason}. If they are not, give {TimeReader.GiveUnit}.");
        }
    }

    private record struct Times(long? Arrival, long? Start, long? End, double? Size);

    /// <summary>The first entry of a row has the times of it that could be read.</summary>
    private record struct Undecided(int Row, long Line, TraceColumn Column, string Text, Times Known);
}
