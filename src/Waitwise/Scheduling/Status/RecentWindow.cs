namespace Waitwise.Scheduling;

/// <summary>What "recent" means for one class: its last four epochs, each kept as the totals at its start.</summary>
/// <remarks>An epoch lasts a quarter of the horizon. In heavy traffic, where enough jobs come sooner, it ends early.</remarks>
internal sealed class RecentWindow
{
    private const int Epochs = 4;
    private const int EnoughJobs = 256;
    private const double ShortestEpoch = 10;

    private readonly Queue<(ClassTally Own, WorkerTally Workers)> _starts = new(Epochs);
    private double _epochStart;
    private long _jobsInEpoch;

    /// <summary>When the open epoch ends, unless it is full before then.</summary>
    public double EpochEnd { get; private set; }

    public (ClassTally Own, WorkerTally Workers) Start => _starts.Peek();

    /// <summary>Counts jobs, and says whether the epoch is full.</summary>
    public bool Count(int jobs, double now) => (_jobsInEpoch += jobs) >= EnoughJobs && now - _epochStart >= ShortestEpoch;

    /// <summary>For how long the class has certainly had no job, of the time since the open epoch began.</summary>
    public double Silence(double now) => Math.Max(0, now - (_jobsInEpoch == 0 ? _epochStart : EpochEnd));

    public void OpenEpoch(in ClassTally own, in WorkerTally workers, double horizon)
    {
        double now = workers.Time;

        // The window changes only between epochs, so one that would pass the horizon early in the new epoch goes now.
        while (_starts.Count == Epochs || (_starts.Count > 0 && now - Start.Workers.Time >= horizon * (Epochs - 0.5) / Epochs))
        {
            _starts.Dequeue();
        }

        _starts.Enqueue((own, workers));
        _epochStart = now;
        _jobsInEpoch = 0;
        EpochEnd = now + (horizon / Epochs);
    }

    public void Clear() => _starts.Clear();
}
