using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Decides of each row whether it is a finished job, whatever kind of file it came from.</summary>
internal sealed class TraceBuilder
{
    private const string Filtered = "Rows that do not match --where";

    private readonly TraceSource _source;
    private readonly Dictionary<WantedColumn, string> _gaps;
    private readonly string _misspelt;
    private JobList _jobs;
    private WantedColumn[]? _times;
    private bool _hasSizeAsNamed;
    private string? _otherSizeName;

    public TraceBuilder(TraceSource source)
    {
        _source = source;
        _jobs = new JobList(source);
        Columns = new WantedColumns(source.Options);
        Json = new JsonPicker(Columns);
        _gaps = Columns.All.ToDictionary(
            column => column,
            column => $"Rows with no {(column.Role == ColumnRole.Class ? "class name" : column.Noun)} in {Spelling.Quote(column.Name)}");
        _misspelt = $"Events whose size has a name that only resembles {Spelling.Quote(Columns.Size.Name)}";
    }

    public TraceSource Source => _source;

    public WantedColumns Columns { get; }

    /// <summary>Fills the columns from JSON.</summary>
    public JsonPicker Json { get; }

    public SkippedRows Skipped { get; } = new();

    public int Count => _jobs.Count;

    /// <summary>Fixes which times make a job, as a header does. Otherwise the first row that has enough of them does.</summary>
    public void Use(WantedColumn[] times) => _times ??= times;

    /// <summary>Takes the row that is in <see cref="Columns"/>, and empties them.</summary>
    public void EndRow(long line)
    {
        foreach (var column in Columns.All)
        {
            column.JoinParts();
        }

        Json.Survey?.CountRecord(line);
        if (FindReasonToSkip(line) is { } reason)
        {
            Skipped.Add(reason, line);
        }
        else
        {
            RequireNoRival(_times!, line);
            RequireNoRival(Columns.Labels, line);
            _jobs.Add(Columns, _times!, line);
        }

        Columns.Clear();
        Json.EndRow(hasAllColumns: Count > 0 && Columns.Key is not { WasSeen: false });
    }

    public JobTrace Build(CancellationToken cancellationToken)
    {
        RequireColumns();
        if (Count == 0)
        {
            string[] causes = [.. Skipped.Describe(), .. Columns.Filters.Select(filter => filter.DescribeFailures()).OfType<string>()];
            throw _source.Error(Skipped.FirstLine, causes.Length == 0
                ? "The file has no rows of jobs. Add one for each job, with its arrival, class and size."
                : $"The file has no rows of finished jobs. {string.Join(' ', causes)}");
        }

        return _jobs.ToTrace(Skipped.Describe().Concat(DescribeColumns()), cancellationToken);
    }

    private string? FindReasonToSkip(long line)
    {
        foreach (var filter in Columns.Filters)
        {
            // A filter on JSON that is broken has not been tested.
            if (!(Json.Fault is { } broken && filter.Column.IsInside(broken.Column)) && !filter.Passes())
            {
                return Filtered;
            }
        }

        if (Json.Fault is var (column, text))
        {
            throw _source.Error(
                line,
                "This is not valid JSON. If the export cut it short, export the column whole, or leave the row out with --where.",
                column,
                text);
        }

        var times = _times ?? Columns.ChooseTimes(static column => column.Column is not null);
        if (FindGap(times) is { } gap)
        {
            return _gaps[gap];
        }

        _times = times;
        return IsOtherEvent() ? _misspelt : null;
    }

    // A finished job with an empty arrival is no gap but an error: leaving it out would hide its load.
    private WantedColumn? FindGap(WantedColumn[] times)
    {
        for (int i = times.Length - 1; i >= 0; i--)
        {
            var text = times[i].Text;
            bool isUnset = times[i].Role switch
            {
                ColumnRole.Arrival => false,
                ColumnRole.Size => Nothing.IsMeant(text) && !(text.IsEmpty && _source.IsRecording),
                _ => Nothing.IsMeant(text) || Nothing.IsUnsetDate(text)
                    || (Nothing.IsEpoch(text) && Array.Exists(times, static time => time.Role != ColumnRole.Size && Nothing.IsRecent(time.Text))),
            };
            if (isUnset || times[i].Column is null)
            {
                return times[i];
            }
        }

        // In another system's log a row with no class is something else, such as a step of a job. A column called "class" was made for us, and must be filled.
        bool mayBeEmpty = Columns.Class.IsNamed || _source.Options.Pattern is not null;
        return Columns.Class.Column is null || (Columns.Class.Text.IsEmpty && mayBeEmpty) ? Columns.Class : null;
    }

    // Names match in any letter case and with a unit added. But in a log of many kinds of event, the Elapsed of a request, the elapsed of its
    // query and the ElapsedMilliseconds of its action are one job's time thrice. There, the spelling that the user gave wins if the log has it.
    private bool IsOtherEvent()
    {
        if (Columns.Size is not { IsNamed: true, IsJson: true, Column.Name: { } found })
        {
            return false;
        }

        // A file in which every record has an arrival and a size may simply spell its names loosely.
        bool hasManyKinds = !Skipped.IsEmpty || _times![0].Role != ColumnRole.Arrival;
        if (found != Columns.Size.Name)
        {
            bool isOther = hasManyKinds && _hasSizeAsNamed;
            _otherSizeName ??= isOther ? null : found;
            return isOther;
        }

        if (hasManyKinds && !_hasSizeAsNamed && Count > 0)
        {
            Skipped.Add(_misspelt, _jobs.FirstLine, Count);
            _jobs = new JobList(_source);
            _otherSizeName = null;
        }

        _hasSizeAsNamed = true;
        return false;
    }

    private IEnumerable<string> DescribeColumns()
    {
        if (_hasSizeAsNamed && _otherSizeName is not null)
        {
            yield return $"Sizes were read from both {Spelling.Quote(Columns.Size.Name)} and {Spelling.Quote(_otherSizeName)}. "
                + "If one belongs to events of another kind, leave those out with --where.";
        }

        if (!_times!.Contains(Columns.Size) && !(Columns.Start.IsNamed && Columns.End.IsNamed))
        {
            yield return $"With no --size-column, a job's size is the time from {Spelling.Quote(Columns.Start.Name)} to {Spelling.Quote(Columns.End.Name)}.";
        }

        foreach (var filter in Columns.Filters.Where(filter => !filter.Column.WasSeen))
        {
            yield return $"No row has the column {Spelling.Quote(filter.Column.Name)} of --where.";
        }
    }

    private void RequireNoRival(WantedColumn[] columns, long line)
    {
        foreach (var column in columns)
        {
            if (column is { Rival: { } rival, Column: { } first })
            {
                string repeated = "This record has the column more than once. If each is a job, say where they are with --rows (TraceOptions.Rows). "
                    + "Otherwise choose one by its index in the array, as in a.0.b.";
                throw _source.Error(line, rival.Name == first.Name || column.Parts.Length > 0 ? repeated : column.DescribeRival(first), rival.Name);
            }
        }
    }

    // JSON has no header, so only its end shows that a column is missing.
    private void RequireColumns()
    {
        if (Json.Survey is not { HasRecords: true } survey)
        {
            return;
        }

        WantedColumn[] missing =
        [
            .. (_times ?? Columns.ChooseTimes(column => column.WasSeen)).Concat(Columns.Labels).Where(column => !column.WasSeen)
                .Except(Columns.Filters.Where(filter => filter.AllowsNothing).Select(filter => filter.Column)),
        ];
        if (missing.Length > 0)
        {
            throw _source.Error(survey.FirstLine, survey.DescribeMissing(missing, Columns, _source.Options.Rows));
        }
    }
}
