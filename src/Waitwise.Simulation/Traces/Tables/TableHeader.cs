namespace Waitwise.Simulation;

/// <summary>Where the wanted columns are among the names of a table's columns.</summary>
internal sealed class TableHeader
{
    private readonly List<(WantedColumn Wanted, TraceColumn First, TraceColumn Second)> _rivals = [];

    public TableHeader(string[] names, WantedColumns columns)
    {
        Names = names;
        Times = columns.ChooseTimes(IsPresent);
        WantedColumn[] used = [.. Times, .. columns.Labels];
        Missing = [.. used.Where(wanted => !IsPresent(wanted))];
        foreach (var wanted in used.Except(Missing))
        {
            Bind(wanted);
        }
    }

    public string[] Names { get; }

    /// <summary>The times that make a job.</summary>
    public WantedColumn[] Times { get; }

    public WantedColumn[] Missing { get; }

    /// <summary>The fields that are wanted as they stand.</summary>
    public List<(int Place, WantedColumn Wanted, TraceColumn Column)> Fields { get; } = [];

    /// <summary>The places of the fields that hold wanted JSON.</summary>
    public List<int> JsonFields { get; } = [];

    public static string[] Numbers(int width) => [.. Enumerable.Range(1, width).Select(number => FormattableString.Invariant($"{number}"))];

    public string DescribeMissing(string holder) => WantedColumns.DescribeMissing(Missing, holder, [.. Names.Where(name => name.Length > 0)]);

    /// <summary>Refuses a header that lacks a column, or has two that might be the same one.</summary>
    public TableHeader Require(TraceSource source, long? line, string holder = "This line has")
    {
        if (Missing.Length > 0)
        {
            throw source.Error(line, DescribeMissing(holder));
        }

        return _rivals is [var (wanted, first, second), ..] ? throw source.Error(line, wanted.DescribeRival(first), second.Name) : this;
    }

    private bool IsPresent(WantedColumn wanted) => Find(wanted).Length > 0 || HasParts(wanted) || FindHolder(wanted) >= 0;

    private bool HasParts(WantedColumn wanted) => wanted.Parts.Length > 0 && Array.TrueForAll(wanted.Parts, IsPresent);

    private int FindHolder(WantedColumn wanted) => wanted.Parts.Length > 0 ? -1 : Array.FindIndex(Names, name => wanted.IsInside(name));

    private void Bind(WantedColumn wanted)
    {
        var matches = Find(wanted);
        if (matches.Length > 1)
        {
            _rivals.Add((wanted, matches[0].Column, matches[1].Column));
        }

        if (matches.Length > 0)
        {
            Fields.Add((matches[0].Place, wanted, matches[0].Column));
        }
        else if (HasParts(wanted))
        {
            Array.ForEach(wanted.Parts, Bind);
        }
        else if (!JsonFields.Contains(FindHolder(wanted)))
        {
            JsonFields.Add(FindHolder(wanted));
        }
    }

    private (int Place, TraceColumn Column)[] Find(WantedColumn wanted)
    {
        // NumPy and others write the header as a comment.
        (int Place, TraceColumn Column)[] matches =
        [
            .. from entry in Names.Index()
               let column = wanted.Match(entry.Item) ?? (entry.Index == 0 ? wanted.Match(entry.Item.TrimStart('#')) : null)
               where column is not null
               select (entry.Index, column),
        ];
        return matches.Any(match => match.Column.IsExact) ? [.. matches.Where(match => match.Column.IsExact)] : matches;
    }
}
