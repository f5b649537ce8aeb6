using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>What has happened to one class's jobs since the start.</summary>
internal sealed class ClassRecord
{
    private readonly long[] _outcomes = new long[(int)JobOutcome.HandedBack + 1];
    private CompensatedSum _totalWait;

    /// <summary>The waits of the jobs that started. Each is added at once, even in a rush.</summary>
    public WaitHistogram Waits { get; } = new();

    public long Started { get; private set; }

    /// <summary>The jobs that have left the queue.</summary>
    public long Departed { get; private set; }

    /// <summary>All time waited, by shed jobs too.</summary>
    public double TotalWait => _totalWait.Value;

    public double MeanWait => TotalWait / Math.Max(1, Started);

    public long this[JobOutcome outcome] => _outcomes[(int)outcome];

    public void Count(JobOutcome outcome, int jobs = 1) => _outcomes[(int)outcome] += jobs;

    public void Book(in Departures jobs)
    {
        Departed += jobs.Jobs;
        Started += jobs.Started;
        _totalWait.Add(jobs.Wait);
    }
}
