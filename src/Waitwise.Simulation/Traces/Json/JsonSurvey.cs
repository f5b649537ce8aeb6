using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>What the first JSON of a file holds, so that a refusal can say which names and which arrays there are.</summary>
internal sealed class JsonSurvey
{
    private const string RowsFlag = "(TraceOptions.Rows)";
    private const int MostValues = 100_000;
    private const int MostPaths = 500;

    private readonly HashSet<string> _names = [];
    private readonly Dictionary<string, int> _elements = [];
    private int _values;
    private long _records;

    public bool IsFull => _values >= MostValues;

    public bool HasRecords => _records > 0;

    public long FirstLine { get; private set; }

    public void CountRecord(long line)
    {
        FirstLine = HasRecords ? FirstLine : line;
        _records++;
    }

    public void AddName(ReadOnlySpan<char> path)
    {
        if (!IsFull && _names.Count < MostPaths)
        {
            _names.GetAlternateLookup<ReadOnlySpan<char>>().Add(path);
        }

        _values += IsFull ? 0 : 1;
    }

    /// <summary>Counts an element of an array that might be a record.</summary>
    public void CountElement(ReadOnlySpan<char> array)
    {
        var lookup = _elements.GetAlternateLookup<ReadOnlySpan<char>>();
        if (lookup.TryGetValue(array, out int count) || _elements.Count < MostPaths)
        {
            lookup[array] = count + 1;
        }
    }

    public string DescribeMissing(WantedColumn[] missing, WantedColumns columns, string? rows)
    {
        string columnsAdvice = WantedColumns.DescribeMissing(missing, _records == 1 ? "This line has" : "The records have", _names);
        if (LikeliestArray(columns) is not { } array)
        {
            return columnsAdvice;
        }

        // Many records that each hold an array are more likely the jobs themselves, unless the columns are in there.
        string rowsAdvice = $"If the jobs are the records in an array, give --rows {Spelling.Quote(rows is null ? array : $"{rows}.{array}")} {RowsFlag}.";
        return _records == 1 || ColumnsIn(array, columns) > 1 || _names.All(name => _elements.Keys.Any(inner => IsIn(name, inner)))
            ? $"{rowsAdvice} {columnsAdvice}"
            : $"{columnsAdvice} {rowsAdvice}";
    }

    public string DescribeNoRecords(WantedColumns columns, string rows)
    {
        string advice = LikeliestArray(columns) is { } array
            ? $"It has some at {Spelling.Quote(array)}: name those with --rows"
            : "If the records are not nested, leave out --rows";
        return $"The file has no records at {Spelling.Quote(rows)}. {advice} {RowsFlag}.";
    }

    // The one with most of the columns, then one with times, then the longest.
    private string? LikeliestArray(WantedColumns columns) => _elements
        .OrderByDescending(array => ColumnsIn(array.Key, columns))
        .ThenByDescending(array => NamesIn(array.Key).Any(SoundsLikeTime))
        .ThenByDescending(array => array.Value)
        .Select(array => array.Key)
        .FirstOrDefault();

    private int ColumnsIn(string array, WantedColumns columns) => columns.All.Count(column => NamesIn(array).Any(name => column.Match(name) is not null));

    // Without those of the arrays inside it.
    private IEnumerable<string> NamesIn(string array) =>
        from name in _names
        where IsIn(name, array) && !_elements.Keys.Any(inner => inner.Length > array.Length && IsIn(name, inner))
        select name[(array.Length + 1)..];

    private static bool SoundsLikeTime(string name) =>
        name.Contains("time", StringComparison.OrdinalIgnoreCase) || name.EndsWith("_at", StringComparison.Ordinal);

    private static bool IsIn(string name, string array) =>
        name.Length > array.Length && name[array.Length] == '.' && name.StartsWith(array, StringComparison.Ordinal);
}
