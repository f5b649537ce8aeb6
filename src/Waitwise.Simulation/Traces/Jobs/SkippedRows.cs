using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>Counts the rows that gave no job, by the reason.</summary>
internal sealed class SkippedRows
{
    private readonly List<Tally> _tallies = [];

    public bool IsEmpty => _tallies.Count == 0;

    public long? FirstLine => IsEmpty ? null : _tallies.Min(tally => tally.FirstLine);

    /// <param name="rows">Which rows these are, as the subject of a sentence.</param>
    /// <param name="line">Where the first of them is.</param>
    /// <param name="count">How many there are.</param>
    public void Add(string rows, long line, long count = 1)
    {
        foreach (var tally in _tallies)
        {
            if (tally.Rows == rows)
            {
                tally.Count += count;
                return;
            }
        }

        _tallies.Add(new Tally(rows, line) { Count = count });
    }

    public IEnumerable<string> Describe() =>
        _tallies.Select(
            tally => Invariant($"{tally.Rows} were skipped: {tally.Count:N0}, {(tally.Count == 1 ? "on" : "the first on")} line {tally.FirstLine}."));

    private sealed record Tally(string Rows, long FirstLine)
    {
        public long Count { get; set; }
    }
}
