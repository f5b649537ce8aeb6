using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>What has happened to one class's jobs since the start.</summary>
internal sealed class ClassRecord
{
    private readonly long[] _outcomes = new long[(int)JobOutcome.HandedBack + 1];
    private CompensatedSum _totalWait;
    private long _departed;

    public WaitHistogram Waits { get; } = new();

    public long Started { get; private set; }

    /// <summary>The jobs that have left the queue. Producers read it without the scheduler's lock, to find room.</summary>
    public long Departed => Volatile.Read(ref _departed);

    /// <summary>All time waited, by shed jobs too.</summary>
    public double TotalWait => _totalWait.Value;

    public double MeanWait => TotalWait / Math.Max(1, Started);

    public long this[JobOutcome outcome] => _outcomes[(int)outcome];

    public void Count(JobOutcome outcome) => _outcomes[(int)outcome]++;

    public void AddWait(double wait, bool started)
    {
        Volatile.Write(ref _departed, _departed + 1);
        _totalWait.Add(wait);
        if (started)
        {
            Started++;
            Waits.Add(wait);
        }
    }
}
