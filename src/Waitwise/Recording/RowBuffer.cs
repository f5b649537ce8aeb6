namespace Waitwise.Recording;

/// <summary>What is kept of a job until it is written. It holds neither the job's work nor its state, so those can be collected.</summary>
internal readonly record struct TraceRow(string ClassName, double Arrival, double? Size, double Wait, JobOutcome Outcome, string? Key = null);

/// <summary>Passes rows from the workers to the writer through two fixed arrays. The lock covers a copy or a swap, never the disk.</summary>
/// <param name="onHalfFull">Wakes the writer early. Waking it for every row would cost each job a system call.</param>
internal sealed class RowBuffer(Action onHalfFull)
{
    public const int Capacity = 32_768;

    private readonly Lock _sync = new();
    private TraceRow[] _filling = new TraceRow[Capacity];
    private TraceRow[] _taken = new TraceRow[Capacity];
    private int _count;
    private int _takenCount;
    private bool _isClosed;

    public bool TryAdd(in TraceRow row)
    {
        int count;
        lock (_sync)
        {
            if (_isClosed || _count == Capacity)
            {
                return false;
            }

            _filling[_count] = row;
            count = ++_count;
        }

        if (count == Capacity / 2)
        {
            onHalfFull();
        }

        return true;
    }

    /// <summary>Takes every row so far. They stay valid until the next call.</summary>
    public ReadOnlySpan<TraceRow> Take(bool isLast)
    {
        // Rows that have been written must not keep their keys alive.
        var emptied = _taken;
        emptied.AsSpan(0, _takenCount).Clear();
        lock (_sync)
        {
            _taken = _filling;
            _takenCount = _count;
            _filling = emptied;
            _count = 0;
            _isClosed |= isLast;
            return _taken.AsSpan(0, _takenCount);
        }
    }
}
