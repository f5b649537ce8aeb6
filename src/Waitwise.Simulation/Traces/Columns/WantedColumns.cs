using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Every column that the options ask for. The reader of a layout fills them for each row, and the builder makes a job of them.</summary>
internal sealed class WantedColumns
{
    private const int MostShown = 30;

    public WantedColumns(TraceOptions options)
    {
        bool isInUsualOrder = options is { NoHeader: true, Pattern: null }
            and { ArrivalColumn: null, StartColumn: null, EndColumn: null, SizeColumn: null, ClassColumn: null };
        Arrival = new WantedColumn(ColumnRole.Arrival, isInUsualOrder ? "1" : options.ArrivalColumn, options.ArrivalUnit);
        Class = new WantedColumn(ColumnRole.Class, isInUsualOrder ? "2" : options.ClassColumn);
        Size = new WantedColumn(ColumnRole.Size, isInUsualOrder ? "3" : options.SizeColumn, options.SizeUnit);
        Start = new WantedColumn(ColumnRole.Start, options.StartColumn, options.ArrivalUnit);
        End = new WantedColumn(ColumnRole.End, options.EndColumn, options.ArrivalUnit);
        Key = options.KeyColumn is null ? null : new WantedColumn(ColumnRole.Key, options.KeyColumn);
        Filters = RowFilter.Parse(options.Where ?? []);
        Labels = [.. new[] { Class, Key }.OfType<WantedColumn>(), .. Filters.Select(filter => filter.Column)];
        All = [.. new[] { Arrival, Start, End, Size }.Concat(Labels).SelectMany(column => column.Parts.Append(column))];
    }

    public WantedColumn Arrival { get; }

    public WantedColumn Start { get; }

    public WantedColumn End { get; }

    public WantedColumn Size { get; }

    public WantedColumn Class { get; }

    public WantedColumn? Key { get; }

    public RowFilter[] Filters { get; }

    /// <summary>The columns that hold no time.</summary>
    public WantedColumn[] Labels { get; }

    /// <summary>With the parts of joined columns.</summary>
    public WantedColumn[] All { get; }

    /// <summary>Which times give a job's arrival and size. Those that were named always do, and the others only to fill a gap.</summary>
    /// <returns>Columns in the order of their roles. Where the file has no way to fill a gap, they include the absent column that would.</returns>
    public WantedColumn[] ChooseTimes(Predicate<WantedColumn> isPresent)
    {
        bool canSubtract = (Start.IsNamed || isPresent(Start)) && (End.IsNamed || isPresent(End));
        bool usesSize = Size.IsNamed || !canSubtract || (isPresent(Size) && !(Start.IsNamed && End.IsNamed));
        bool usesStart = Start.IsNamed || !usesSize;
        bool usesEnd = End.IsNamed || !usesSize;

        // A column called "arrival" may be the very one that the user says holds the ends.
        bool usesArrival = Arrival.IsNamed || (isPresent(Arrival) && Arrival.Match(Start.Name) is null && Arrival.Match(End.Name) is null);
        if (!usesArrival && !usesStart && !usesEnd)
        {
            usesStart = isPresent(Start);
            usesEnd = !usesStart && isPresent(End);
            usesArrival = !usesStart && !usesEnd;
        }

        (WantedColumn Column, bool IsUsed)[] times = [(Arrival, usesArrival), (Start, usesStart), (End, usesEnd), (Size, usesSize)];
        return [.. times.Where(time => time.IsUsed).Select(time => time.Column)];
    }

    public void Clear()
    {
        foreach (var column in All)
        {
            column.Clear();
        }
    }

    /// <param name="missing">What was not found.</param>
    /// <param name="holder">Starts the sentence that lists what was, such as "This line has".</param>
    /// <param name="present">The names that were found.</param>
    public static string DescribeMissing(IEnumerable<WantedColumn> missing, string holder, IReadOnlyCollection<string> present)
    {
        var ordered = missing.OrderBy(column => column.Role == ColumnRole.Size).ToList();
        string names = string.Join(", ", present.Take(MostShown).Select(Spelling.Quote)) + (present.Count > MostShown ? " and more" : "");
        string flags = string.Join(", ", ordered.Select(column => column.Flag).Distinct());
        string options = string.Join(", ", ordered.Select(column => column.Option).Distinct());
        string message = $"There is no column {string.Join(" or ", ordered.Select(column => Spelling.Quote(column.Name)).Distinct())}. "
            + $"{holder} {(present.Count == 0 ? "none" : names)}. Add what is missing, or say which column to use with {flags} (TraceOptions.{options}).";
        bool lacksArrival = ordered.Exists(column => column is { Role: ColumnRole.Arrival, IsNamed: false });
        bool lacksSize = ordered.Exists(column => column is { Role: ColumnRole.Size, IsNamed: false });
        return message + (lacksArrival, lacksSize) switch
        {
            (true, true) => " Any two of --start-column, --end-column and --size-column will also do for the times.",
            (true, false) => " For a log that is stamped when a job ends, give --end-column in place of the arrival.",
            (false, true) => " Or give both --start-column and --end-column in place of the size.",
            _ => "",
        };
    }
}
