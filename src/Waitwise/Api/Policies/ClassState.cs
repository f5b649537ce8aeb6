using Waitwise.Configuration;

namespace Waitwise.Policies;

/// <summary>What a policy may know about one class. Times and sizes are in seconds.</summary>
public sealed class ClassState
{
    // A wait is the difference of two rounded times, so one of exactly the target can come out a little longer.
    internal const double Rounding = 1e-9;

    private readonly QueueState _queue;
    private TrafficEstimate _traffic;
    private StandingQueue _standing;
    private double _arrivalSum;

    internal ClassState(QueueState queue, int index, ClassSettings settings)
    {
        _queue = queue;
        Index = index;
        Settings = settings;
        Flood = new FloodAccount(queue);
        _traffic = new TrafficEstimate(queue.Now);
    }

    /// <summary>The class's name.</summary>
    public string Name => Settings.Name;

    /// <summary>The bound on the mean wait or on <see cref="TargetPercentile"/> of the waits, or infinity for a best-effort class.</summary>
    public double TargetWait { get; private set; }

    /// <summary>The percentage of jobs that should wait no longer than <see cref="TargetWait"/>, such as 95, or null for a target on the mean.</summary>
    public double? TargetPercentile => Settings.TargetPercentile;

    /// <summary>The jobs that wait, including any that a broker still holds.</summary>
    public long Waiting => Queued + RemoteBacklog;

    /// <summary>The jobs that are running.</summary>
    public int Running { get; internal set; }

    /// <summary>How long the oldest waiting job has waited, or 0 if there is none.</summary>
    public double OldestAge => Queued == 0 ? 0 : Math.Max(0, _queue.Now - HeadArrival);

    /// <summary>The jobs waiting in this process that have already waited longer than <see cref="TargetWait"/>.</summary>
    /// <remarks>A job that a broker delivers out of order is counted once those that were delivered before it are.</remarks>
    public int Overdue => Queued > 0 && IsLate(_queue.Now - HeadArrival) ? Jobs.Overdue : 0;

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

    /// <summary>The jobs so far that started, or else were <see cref="Late"/>.</summary>
    internal long Judged { get; private set; }

    /// <summary>The jobs so far that expired, or left the queue after waiting longer than the target.</summary>
    internal long Late { get; private set; }

    internal FloodAccount Flood { get; }

    internal OrdinaryJobs Ordinary => new(this, _queue);

    /// <summary>The class's queue, which the scheduler sets once.</summary>
    internal IWaitingJobs Jobs { get; set; } = null!;

    internal double HeadArrival { get; private set; }

    /// <summary>The oldest job's place among all arrivals, which orders jobs that arrived at the same instant.</summary>
    internal long HeadSequence { get; private set; }

    /// <summary>What the jobs waiting in this process have waited so far, in total.</summary>
    internal double AccruedWait => Math.Max(0, (Queued * _queue.Now) - _arrivalSum);

    /// <summary>Whether its queue, floods aside, has long refilled as fast as it was served.</summary>
    internal bool HasStandingQueue => _standing.StandsAt(Ordinary.Waiting);

    internal bool HasLongStandingQueue => _standing.HasStoodLong;

    /// <summary>Work offered per second: λ·E[S].</summary>
    internal double Load => ArrivalRate * MeanSize;

    internal bool IsLate(double wait) => wait - Rounding > TargetWait;

    internal void Configure(ClassSettings settings)
    {
        Settings = settings;
        TargetWait = settings.TargetWait;
        Penalty = Penalty.From(settings, _queue.Faults);
    }

    internal void SetHead(double arrival, long sequence) => (HeadArrival, HeadSequence) = (arrival, sequence);

    internal void Arrive(double arrival)
    {
        Queued++;
        _arrivalSum += arrival;
        _traffic.AddArrival(_queue.FirstArrival, arrival);
    }

    // Starting again from zero keeps rounding errors from building up.
    internal void Leave(double arrival) => _arrivalSum = --Queued == 0 ? 0 : _arrivalSum - arrival;

    internal void Book(in Departures jobs, bool inFlood)
    {
        // The jobs of a rush count as one, since the queue's length was seen only once.
        if (!inFlood)
        {
            _standing.JobLeft(Waiting - Flood.Queued, jobs.Started > 0);
        }

        FrameWait += jobs.Wait;
        FrameJobs += jobs.Started;
        Judged += jobs.Judged;
        Late += jobs.Late;
    }

    internal void Book(in Runs jobs) => _traffic.Add(jobs);

    internal void ClearFrame()
    {
        FrameJobs = 0;
        FrameWait = 0;
    }
}
