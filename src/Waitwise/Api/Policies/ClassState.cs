using Waitwise.Configuration;

namespace Waitwise.Policies;

/// <summary>What a policy may know about one class. Times and sizes are in seconds.</summary>
public sealed class ClassState
{
    private readonly QueueState _queue;
    private TrafficEstimate _traffic;
    private StandingQueue _standing;
    private double _arrivalSum;

    internal ClassState(QueueState queue, int index, ClassSettings settings)
    {
        _queue = queue;
        Index = index;
        Settings = settings;
        _traffic = new TrafficEstimate(queue.Now);
    }

    /// <summary>The class's name.</summary>
    public string Name => Settings.Name;

    /// <summary>The bound on the mean wait, or infinity for a best-effort class.</summary>
    public double TargetWait { get; private set; }

    /// <summary>The jobs that wait, including any that a broker still holds.</summary>
    public long Waiting => Queued + RemoteBacklog;

    /// <summary>The jobs that are running.</summary>
    public int Running { get; internal set; }

    /// <summary>How long the next job in line has waited, or 0 if there is none.</summary>
    public double OldestAge => Queued == 0 ? 0 : Math.Max(0, _queue.Now - HeadArrival);

    /// <summary>Jobs per second, as declared or else as measured.</summary>
    public double ArrivalRate => Settings.ArrivalRate ?? _traffic.Rate(_queue.FirstArrival, _queue.Now);

    /// <summary>The mean run time at speed 1, as declared or else as measured; 0 until a job has finished.</summary>
    public double MeanSize => Settings.MeanSize ?? _traffic.MeanSize;

    /// <summary>The mean of the square of the size, as declared or else as measured.</summary>
    public double SizeSecondMoment => MeanSize * MeanSize * (Settings.SizeCv is { } cv ? 1 + (cv * cv) : _traffic.RelativeSecondMoment);

    /// <summary>The jobs that started in this frame.</summary>
    public long FrameJobs { get; private set; }

    /// <summary>
    /// The total wait of the jobs that started, expired or were cancelled in this frame. Only those that
    /// started are in <see cref="FrameJobs"/>, so shedding adds debt and never earns credit.
    /// </summary>
    public double FrameWait { get; private set; }

    internal int Index { get; }

    internal ClassSettings Settings { get; private set; }

    internal Penalty? Penalty { get; private set; }

    internal bool HasTarget => TargetWait < double.PositiveInfinity;

    /// <summary>The place in the order that breaks ties: tighter target first, then ordinal name.</summary>
    internal int TieRank { get; set; }

    /// <summary>The jobs waiting in this process.</summary>
    internal int Queued { get; private set; }

    internal long RemoteBacklog { get; set; }

    internal double HeadArrival { get; set; }

    /// <summary>The next job's place among all arrivals, which orders jobs that arrived at the same instant.</summary>
    internal long HeadSequence { get; set; }

    /// <summary>What the jobs waiting in this process have waited so far, in total.</summary>
    internal double AccruedWait => Math.Max(0, (Queued * _queue.Now) - _arrivalSum);

    /// <summary>Whether its queue has long refilled as fast as it was served.</summary>
    internal bool HasStandingQueue => _standing.Stands && Waiting > 0;

    /// <summary>Work offered per second: λ·E[S].</summary>
    internal double Load => ArrivalRate * MeanSize;

    internal void Configure(ClassSettings settings)
    {
        Settings = settings;
        TargetWait = settings.TargetWait;
        Penalty = Penalty.From(settings, _queue.Faults);
    }

    internal void Arrive(double arrival)
    {
        Queued++;
        _arrivalSum += arrival;
        _traffic.AddArrival(_queue.FirstArrival, arrival);
    }

    internal void Leave(double arrival, double wait, bool started)
    {
        // Starting again from zero keeps rounding errors from building up.
        _arrivalSum = --Queued == 0 ? 0 : _arrivalSum - arrival;
        _standing.JobLeft(Waiting, started);
        FrameWait += wait;
        FrameJobs += started ? 1 : 0;
    }

    internal void AddSize(double size) => _traffic.AddSize(size);

    internal void ClearFrame() => (FrameJobs, FrameWait) = (0, 0);
}
