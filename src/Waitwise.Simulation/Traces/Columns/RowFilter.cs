using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>The conditions on one column. A row passes if it has any of the values asked for, and none of those ruled out.</summary>
internal sealed class RowFilter
{
    public const string Form = "a column, = or != and a value, such as state=completed";

    private const int MostExamples = 5;

    private readonly string[] _kept;
    private readonly string[] _dropped;
    private readonly List<string> _examples = [];

    private RowFilter(IGrouping<string, Condition> conditions)
    {
        Column = new WantedColumn(ColumnRole.Filter, conditions.Key);
        _kept = [.. conditions.Where(condition => condition.Keeps).Select(condition => condition.Value)];
        _dropped = [.. conditions.Where(condition => !condition.Keeps).Select(condition => condition.Value)];
    }

    public WantedColumn Column { get; }

    /// <summary>Whether a row without the column passes.</summary>
    public bool AllowsNothing => Allows([]);

    public static bool IsValid(string? condition) => Split(condition ?? "").Column.Length > 0;

    public static RowFilter[] Parse(IEnumerable<string> conditions) =>
        [.. conditions.Select(Split).GroupBy(condition => condition.Column, StringComparer.OrdinalIgnoreCase).Select(group => new RowFilter(group))];

    public bool Passes()
    {
        if (Allows(Column.Text))
        {
            return true;
        }

        if (_examples.Count < MostExamples && !IsAmong(Column.Text, _examples))
        {
            _examples.Add(Column.Text.ToString());
        }

        return false;
    }

    /// <summary>What the rows that failed had, if any did.</summary>
    public string? DescribeFailures() =>
        _examples.Count == 0 ? null : $"In {Spelling.Quote(Column.Name)} they have values such as {string.Join(", ", _examples.Select(Spelling.Quote))}.";

    // At the first equals sign, since a value may hold one, as a query string does.
    private static Condition Split(string text)
    {
        int at = text.IndexOf('=', StringComparison.Ordinal);
        string column = text[..Math.Max(at, 0)];
        bool keeps = !column.EndsWith('!');
        return new Condition((keeps ? column : column[..^1]).Trim(), keeps, text[(at + 1)..].Trim());
    }

    private static bool IsAmong(ReadOnlySpan<char> text, IReadOnlyList<string> values)
    {
        for (int i = 0; i < values.Count; i++)
        {
            if (text.Equals(values[i], StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private bool Allows(ReadOnlySpan<char> text) => (_kept.Length == 0 || IsAmong(text, _kept)) && !IsAmong(text, _dropped);

    private sealed record Condition(string Column, bool Keeps, string Value);
}
