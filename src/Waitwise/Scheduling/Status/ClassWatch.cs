using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Follows one class's waits, and says whether it misses its target at present.</summary>
/// <remarks>A miss begins when the recent waits are over the target and chance does not explain them. It ends when they are within it.</remarks>
internal sealed class ClassWatch(ClassState jobClass, QueueState state)
{
    private const double HorizonInTargets = 150;
    private const double ShortestHorizon = 120;

    // The horizon stops growing here, so that a miss is history within half an hour, until it would be fewer than FewestTargets.
    private const double LongHorizon = 1200;
    private const double FewestTargets = 10;

    private const double HalfLifeInHorizons = 8;

    private readonly RecentWindow _window = new();
    private ClassSettings? _settings;
    private ClassTally _total;
    private MissEvidence _evidence;

    // When the class would be done with its work so far, had it the workers to itself.
    private double _doneAlone;

    // The arrival of the first job to be shed since the class last started one or had none waiting.
    private double _shedSince = double.PositiveInfinity;
    private bool _isMissing;

    public ClassState Class => jobClass;

    public double EpochEnd => _window.EpochEnd;

    public double LastStart { get; private set; } = double.NegativeInfinity;

    /// <summary>The reason last found for the present miss.</summary>
    public MissReason Reason { get; set; }

    /// <summary>How long the class has had jobs waiting without starting one.</summary>
    public double Unserved => jobClass.Queued == 0 ? 0 : state.Now - Math.Max(LastStart, Math.Min(_shedSince, state.Now - jobClass.OldestAge));

    /// <summary>The totals over the recent window.</summary>
    public ClassTally Recent => Total.Since(_window.Start.Own);

    /// <summary>The workers' totals when the recent window began.</summary>
    public WorkerTally WorkersAtStart => _window.Start.Workers;

    /// <summary>The mean wait of recent jobs, counting those that still wait. Shed jobs add their waits and are not counted.</summary>
    public double RecentMeanWait => (Recent.Wait + jobClass.AccruedWait) / Math.Max(1, Recent.Started + jobClass.Queued);

    /// <summary>The share of recent jobs that were late, counting those that still wait past the target.</summary>
    public double RecentLateShare => (Recent.Late + jobClass.Overdue) / (double)Math.Max(1, Recent.Judged + jobClass.Overdue);

    /// <summary>The recent waits as a multiple of what the target allows.</summary>
    public double Overrun => jobClass.TargetPercentile is null ? RecentMeanWait / jobClass.TargetWait : RecentLateShare / jobClass.Settings.LateAllowance;

    private ClassTally Total => _total with { WaitFlooding = jobClass.Flood.Wait };

    private double Horizon
    {
        get
        {
            if (!jobClass.HasTarget)
            {
                return LongHorizon;
            }

            // A noisy class needs more jobs to show that a miss is over.
            double wanted = HorizonInTargets * jobClass.TargetWait * Math.Sqrt(_evidence.Noisiness);
            return Math.Clamp(wanted, ShortestHorizon, Math.Max(LongHorizon, FewestTargets * jobClass.TargetWait));
        }
    }

    /// <summary>Takes on the class's settings. What was learned under another target says nothing about this one.</summary>
    public void Configure(in WorkerTally workers)
    {
        var settings = jobClass.Settings;
        if (settings.TargetWait != _settings?.TargetWait || settings.TargetPercentile != _settings.TargetPercentile)
        {
            _evidence = new MissEvidence(settings);
            _isMissing &= jobClass.HasTarget;

            // Waits can be held against a new target, but a count of late jobs cannot.
            if (settings.TargetPercentile is not null && settings.TargetWait != _settings?.TargetWait)
            {
                _window.Clear();
            }

            OpenEpoch(workers);
        }

        _settings = settings;
    }

    public void OpenEpoch(in WorkerTally workers)
    {
        _evidence.Fade(_window.Silence(state.Now) / (HalfLifeInHorizons * Horizon));
        _window.OpenEpoch(Total, workers, Horizon);
    }

    /// <summary>Returns whether the epoch is full.</summary>
    public bool JobsLeft(in Departures jobs)
    {
        double now = state.Now;
        double arrival = now - jobs.MeanWait;
        bool started = jobs.Started > 0;
        if (jobClass.HasTarget)
        {
            _evidence.JobsLeft(jobs, now);
        }

        _total.Late += jobs.Late;
        _total.Judged += jobs.Judged;
        _total.Wait += jobs.Wait;
        _total.WaitStanding += jobClass.HasStandingQueue ? jobs.Wait : 0;
        _shedSince = started || jobClass.Queued == 0 ? double.PositiveInfinity : Math.Min(_shedSince, arrival);
        if (started)
        {
            _doneAlone = double.MaxNative(_doneAlone, arrival);
            _total.WaitAlone += jobs.Started * (_doneAlone - arrival);
            _total.Started += jobs.Started;
            LastStart = now;
        }

        return _window.Count(jobs.Jobs, now);
    }

    public void JobsFinished(double shortestRun, double blocking)
    {
        _doneAlone += state.Workers == 1 ? shortestRun : shortestRun / Math.Min(state.Workers, jobClass.Settings.MaxWorkers);
        _total.Blocking += blocking;
    }

    /// <summary>Brings the verdict up to date.</summary>
    public bool IsMissing()
    {
        double overrun = Overrun;
        _isMissing = _isMissing ? overrun > 1 : overrun > MissEvidence.Margin && HasEvidence();
        return _isMissing;
    }

    private bool HasEvidence()
    {
        int overdue = jobClass.TargetPercentile is null ? 0 : jobClass.Overdue;
        return _evidence.LastAlarm >= WorkersAtStart.Time || _evidence.IsAlarming(jobClass.AccruedWait, jobClass.Queued, overdue, jobClass.OldestAge);
    }
}
