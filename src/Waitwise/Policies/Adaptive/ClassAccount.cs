namespace Waitwise.Policies.Adaptive;

/// <summary>One class's fading history, less the jobs of any flooding key. Its <see cref="Debt"/> is the paper's Z, without the floor at zero.</summary>
internal sealed class ClassAccount(ClassState jobClass)
{
    /// <summary>Jobs that waited for nothing, counted in with <see cref="StrainAlone"/>, so that a class's first burst does not pass for a flood.</summary>
    private const double BenefitOfDoubt = 500;

    private Tally _period;
    private Tally _past;
    private Tally _recent;
    private (double Wait, double Allowance) _target;
    private double _pace;
    private double _workAlone;
    private double _lastArrival;
    private double _waitAlone;
    private double _squaredSizes;
    private double _recentWork;
    private double _recentFinished;
    private long _waitingAtReview;
    private long _lateAtReview;
    private long _judgedAtReview;
    private int _left;
    private bool _isExcused;

    public ClassState Class { get; } = jobClass;

    /// <summary>The target, or for a percentile the mean of the exponential waits that would just meet it.</summary>
    public double Tolerance { get; private set; }

    /// <summary>The seconds of work, at speed 1, that its finished jobs took.</summary>
    public double Work { get; private set; }

    public double Finished { get; private set; }

    /// <summary>The size to expect of its next job, as of the last review.</summary>
    public double MeanSize { get; private set; }

    /// <summary><see cref="MeanSize"/> over the short memory.</summary>
    public double RecentSize => (_recentWork + MeanSize) / (_recentFinished + 1);

    /// <summary>E[S²] / E[S]: the size of the job that an arrival is likely to find running.</summary>
    public double BlockingSize => Work > 0 ? _squaredSizes / Work : MeanSize;

    /// <summary>Arrivals over the short memory. A dump counts as a few, since it says nothing of the rate.</summary>
    public double RecentArrivals { get; private set; }

    /// <summary>The jobs that it has run or has yet to run.</summary>
    public double Jobs => Finished + Class.Waiting;

    /// <summary>The mean wait, with jobs that still wait counted at their present age.</summary>
    public double MeanWait =>
        (_past.Wait + _period.Wait + Class.Ordinary.AccruedWait) / double.MaxNative(1, _past.Started + _period.Started + Class.Ordinary.Queued);

    /// <summary>How much of its allowance it uses, as of this frame: 1 is just on target.</summary>
    public double Strain { get; private set; }

    /// <summary>What <see cref="Strain"/> would be with the workers to itself, while it has a backlog. Being starved does not raise it.</summary>
    public double StrainAlone { get; private set; }

    /// <summary><see cref="Strain"/> over the short memory.</summary>
    public double RecentStrain => StrainOver(_recent);

    /// <summary>How long its waiting jobs would take at the fastest level, with no other class in the way.</summary>
    public double DrainTime => Class.Ordinary.Waiting * MeanSize * _pace;

    /// <summary>The age of its oldest job as a multiple of the target.</summary>
    public double Lateness => Class.Ordinary.OldestAge / Class.TargetWait;

    /// <summary>Its jobs that found a kept worker where a long job would have been.</summary>
    public double Spared { get; set; }

    /// <summary>Set by the <see cref="SurgeGuard"/>.</summary>
    public bool IsSurging { get; set; }

    /// <summary>Whether its own backlog or surge is the trouble, whatever the order.</summary>
    public bool IsFlooded => StrainAlone > 1 || IsSurging;

    /// <summary>Whether going ahead of the others could not bring it to its target, or would gain it nothing.</summary>
    public bool IsBeyondHelp => IsFlooded || Class.HasStandingQueue;

    /// <summary>In seconds. For a percentile, each late job beyond the allowance counts as one target.</summary>
    public double Debt
    {
        get
        {
            var jobs = Class.Ordinary;
            var booked = _past.Plus(Period);
            if (IsPercentile)
            {
                return (booked.Late + jobs.Overdue - ((booked.Judged + jobs.Overdue) * _target.Allowance)) * _target.Wait;
            }

            return Class.HasTarget ? booked.Wait + jobs.AccruedWait - ((booked.Started + jobs.Queued) * _target.Wait) : 0;
        }
    }

    public bool IsPercentile => _target.Allowance > 0;

    private Tally Period => _period with { Late = Class.Ordinary.Late - _lateAtReview, Judged = Class.Ordinary.Judged - _judgedAtReview };

    // The mean of the waits that its queued jobs will impose on each other, halved because their sizes are a guess.
    private double ComingWait => DrainTime / 4;

    public void Configure(QueueState state)
    {
        _pace = 1 / (state.Levels[^1].Speed * Math.Min(state.Workers, Class.Settings.MaxWorkers));
        var target = (Class.TargetWait, Class.Settings.LateAllowance);
        if (target != _target)
        {
            // Debt and credit under another target mean nothing under this one.
            _target = target;
            Tolerance = IsPercentile ? _target.Wait / -Math.Log(_target.Allowance) : _target.Wait;
            ClosePeriod();
            _past = default;
            _recent = default;
            _waitAlone = 0;
        }
    }

    /// <summary>A shed job adds its wait but is not counted, so shedding never earns credit.</summary>
    public void Book(in Departures jobs, double now)
    {
        double wait = jobs.MeanWait;
        _left += jobs.Jobs;
        _period.Wait += jobs.Wait;
        _period.Started += jobs.Started;

        // Lindley's recursion. Keys let jobs leave out of order, and several workers may have spared the job part of the wait.
        double arrival = double.MaxNative(_lastArrival, now - wait);
        _workAlone = double.MaxNative(0, _workAlone - (arrival - _lastArrival));
        _lastArrival = arrival;
        _waitAlone += jobs.Jobs * double.MinNative(wait, _workAlone);
        if (_isExcused && Class.Ordinary.Waiting == 0)
        {
            Forgive();
        }
    }

    public void Book(in Runs jobs)
    {
        Work += jobs.Size;
        Finished += jobs.Jobs;
        _recentWork += jobs.Size;
        _recentFinished += jobs.Jobs;
        _squaredSizes += jobs.SquaredSizes;
        _workAlone += jobs.Size * _pace;
    }

    /// <summary>Brings <see cref="Strain"/> and <see cref="StrainAlone"/> up to date.</summary>
    /// <param name="now">The time.</param>
    /// <param name="youth"><see cref="Ledger.Youth"/>.</param>
    public void Assess(double now, double youth)
    {
        Strain = StrainOver(_past);
        StrainAlone = 0;
        var jobs = Class.Ordinary;
        if (_isExcused || double.MaxNative(jobs.OldestAge, ComingWait) > _target.Wait)
        {
            // The queued jobs wait for the work ahead of the oldest, and for each other, less the time by which they came later.
            double ahead = Math.Clamp(_workAlone - (now - jobs.OldestAge - _lastArrival), 0, jobs.OldestAge);
            double later = jobs.OldestAge - (jobs.AccruedWait / Math.Max(1, jobs.Queued));
            double total = _waitAlone + (jobs.Waiting * Math.Max(0, ahead + ComingWait - later));
            StrainAlone = total / ((((_past.Started + _period.Started + jobs.Waiting) * youth) + BenefitOfDoubt) * Tolerance);
        }

        // A queue may stand for a while by chance. What that costs its class stays on the books, and is made up for.
        _isExcused |= IsFlooded || Class.HasLongStandingQueue;
    }

    /// <summary>Fades the history, and returns the waits since the last review as a multiple of <see cref="Tolerance"/>.</summary>
    /// <param name="fade">What remains of the past.</param>
    /// <param name="shortFade">What remains of it in the short memory.</param>
    /// <param name="usualSize">The mean size over all classes, which stands in until this one has its own.</param>
    public double Review(double fade, double shortFade, double usualSize)
    {
        // Counted from the backlog, so that jobs which arrive at a broker are seen before they are fetched.
        long waiting = Class.Ordinary.Waiting;
        RecentArrivals = Faded(RecentArrivals, shortFade) + Math.Clamp(_left + waiting - _waitingAtReview, 0, 2 * (_left + 2));
        _waitingAtReview = waiting;
        _left = 0;

        // Jobs too short for the clock to measure must not get an infinite cμ index.
        MeanSize = Finished > 0 ? Math.Max(Work / Finished, 1e-6 * usualSize) : usualSize;
        Work = Faded(Work, fade);
        Finished = Faded(Finished, fade);
        _recentWork = Faded(_recentWork, shortFade);
        _recentFinished = Faded(_recentFinished, shortFade);
        _squaredSizes = Faded(_squaredSizes, fade);
        Spared = Faded(Spared, fade);
        _waitAlone = Faded(_waitAlone, fade);

        var period = ClosePeriod();
        _past = _past.Times(fade).Plus(period);
        _recent = _recent.Times(shortFade).Plus(period);
        return period.Wait / Tolerance;
    }

    // The sums of a class that has gone quiet would otherwise end as subnormal numbers, which are slow.
    private static double Faded(double sum, double fade) => sum > 1e-100 ? sum * fade : 0;

    private double StrainOver(in Tally past)
    {
        var jobs = Class.Ordinary;
        if (!IsPercentile)
        {
            double wait = past.Wait + _period.Wait + jobs.AccruedWait + (jobs.Waiting * ComingWait);
            return wait / (double.MaxNative(1, past.Started + _period.Started + jobs.Waiting) * _target.Wait);
        }

        // Jobs in line count as partly late before they are, or a long queue would have no price until it was too late.
        int overdue = jobs.Overdue;
        double risk = WaitPrices.Power(double.MinNative(Lateness, 1), 4);
        double late = past.Late + (jobs.Late - _lateAtReview) + overdue + (risk * (jobs.Waiting - overdue));
        double judged = past.Judged + (jobs.Judged - _judgedAtReview) + jobs.Waiting;

        // The share of late jobs moves about twice as fast as the mean wait, and the root puts the two on one scale.
        return Math.Sqrt(late / (double.MaxNative(1, judged) * _target.Allowance));
    }

    private Tally ClosePeriod()
    {
        var period = Period;
        _period = default;
        _lateAtReview = Class.Ordinary.Late;
        _judgedAtReview = Class.Ordinary.Judged;
        return period;
    }

    // A flood that has drained leaves no debt: no later order could repay it.
    private void Forgive()
    {
        _isExcused = false;
        if (Class.HasTarget)
        {
            var period = ClosePeriod();
            _past = _past.Plus(period).Within(_target.Wait, _target.Allowance);
            _recent = _recent.Plus(period).Within(_target.Wait, _target.Allowance);
            _waitAlone = Math.Min(_waitAlone, _past.Started * Tolerance);
        }
    }

    private record struct Tally(double Wait, double Started, double Late, double Judged)
    {
        public readonly Tally Plus(in Tally other) => new(Wait + other.Wait, Started + other.Started, Late + other.Late, Judged + other.Judged);

        public readonly Tally Times(double fade) => new(Faded(Wait, fade), Faded(Started, fade), Faded(Late, fade), Faded(Judged, fade));

        public readonly Tally Within(double target, double allowance) =>
            this with { Wait = Math.Min(Wait, Started * target), Late = Math.Min(Late, Judged * allowance) };
    }
}
