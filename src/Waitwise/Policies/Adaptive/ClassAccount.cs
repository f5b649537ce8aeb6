namespace Waitwise.Policies.Adaptive;

/// <summary>One class's fading history. Its <see cref="Debt"/> is the paper's Z, without the floor at zero.</summary>
internal sealed class ClassAccount(ClassState jobClass)
{
    /// <summary>Jobs too short for the clock to measure must not get an infinite cμ index.</summary>
    private const double LeastRelativeSize = 1e-6;

    /// <summary>Jobs of the usual size that are mixed in with the latest, so that a few giants are no trend.</summary>
    private const double UsualJobs = 400;

    private double _wait;
    private double _started;
    private double _waitSinceReview;
    private double _latestWait;
    private double _latestStarted;
    private int _leftSinceReview;
    private long _waitingAtReview;
    private long _leftBehind;
    private double _ownWork;
    private double _pace;
    private double _latestWork;
    private double _latestFinished;

    public ClassState Class { get; } = jobClass;

    /// <summary>The seconds of work, at speed 1, that its finished jobs took.</summary>
    public double Work { get; private set; }

    public double Finished { get; private set; }

    public double Arrivals { get; private set; }

    /// <summary><see cref="Arrivals"/> with the short memory.</summary>
    public double LatestArrivals { get; private set; }

    /// <summary>The size to expect of its next job, as of the last review.</summary>
    public double MeanSize { get; private set; }

    /// <summary>Its latest sizes as a multiple of its usual ones.</summary>
    public double SizeTrend => Work > 0 ? ((_latestWork * Finished / Work) + UsualJobs) / (_latestFinished + UsualJobs) : 1;

    /// <summary>While this is set, the class is served last and its waits are not booked.</summary>
    public bool IsSwamped { get; set; }

    /// <summary>The jobs that it has run or has yet to run.</summary>
    public double Jobs => Finished + Class.Waiting;

    /// <summary>The mean wait, with jobs that still wait counted at their present age.</summary>
    public double MeanWait => TotalWait / double.MaxNative(1, _started + Class.Queued);

    /// <summary><see cref="MeanWait"/> with the short memory.</summary>
    public double LatestMeanWait => (_latestWait + Class.AccruedWait) / double.MaxNative(1, _latestStarted + Class.Queued);

    /// <summary>All the wait booked and accrued, in seconds.</summary>
    public double TotalWait => _wait + Class.AccruedWait;

    public double Debt => Class.HasTarget && !IsSwamped ? TotalWait - ((_started + Class.Queued) * Class.TargetWait) : 0;

    /// <summary>How long its waiting jobs would take at the fastest level, with no other class in the way.</summary>
    public double DrainTime => Class.Waiting * MeanSize * _pace;

    /// <summary>The total wait that its jobs have imposed on each other, and that those now waiting are bound to.</summary>
    public double SelfInflictedWait => (_ownWork * _pace) + (Class.Waiting * DrainTime / 2);

    public void Configure(QueueState state) => _pace = 1 / (state.Levels[^1].Speed * Math.Min(state.Workers, Class.Settings.MaxWorkers));

    /// <summary>A shed job adds its wait but is not counted, so shedding never earns credit.</summary>
    public void AddWait(double wait, bool started)
    {
        _leftSinceReview++;
        if (!IsSwamped)
        {
            _wait += wait;
            _waitSinceReview += wait;
            _latestWait += wait;
            _started += started ? 1 : 0;
            _latestStarted += started ? 1 : 0;
            _leftBehind = Class.Waiting;
        }
    }

    public void AddSize(double size)
    {
        Work += size;
        Finished++;
        _latestWork += size;
        _latestFinished++;
        _ownWork += _leftBehind * size;
    }

    /// <summary>Drops any debt and all blame, and keeps any credit.</summary>
    public void Forgive()
    {
        _ownWork = _leftBehind = 0;
        if (Class.HasTarget)
        {
            _wait = Math.Min(_wait, _started * Class.TargetWait);
            _latestWait = Math.Min(_latestWait, _latestStarted * Class.TargetWait);
        }
    }

    /// <summary>Fades the history, and returns the waits booked since the last review as a multiple of the target.</summary>
    /// <param name="fade">What remains of the past.</param>
    /// <param name="shortFade">What remains of it in the short memory.</param>
    /// <param name="usualSize">The mean size over all classes, which stands in until this one has its own.</param>
    public double Close(double fade, double shortFade, double usualSize)
    {
        // Counted from the backlog, so that jobs which arrive at a broker are seen before they are fetched.
        long arrivals = Math.Max(0, _leftSinceReview + Class.Waiting - _waitingAtReview);
        Arrivals = Faded(Arrivals, fade) + arrivals;
        LatestArrivals = Faded(LatestArrivals, shortFade) + arrivals;
        MeanSize = Finished > 0 ? Math.Max(Work / Finished, LeastRelativeSize * usualSize) : usualSize;
        Work = Faded(Work, fade);
        Finished = Faded(Finished, fade);
        _wait = Faded(_wait, fade);
        _started = Faded(_started, fade);
        _ownWork = Faded(_ownWork, fade);
        _latestWait = Faded(_latestWait, shortFade);
        _latestStarted = Faded(_latestStarted, shortFade);
        _latestWork = Faded(_latestWork, shortFade);
        _latestFinished = Faded(_latestFinished, shortFade);

        double relativeWait = _waitSinceReview / Class.TargetWait;
        (_waitSinceReview, _leftSinceReview, _waitingAtReview) = (0, 0, Class.Waiting);
        return relativeWait;
    }

    // The sums of a class that has gone quiet would otherwise end as subnormal numbers, which are slow.
    private static double Faded(double sum, double fade) => sum > 1e-100 ? sum * fade : 0;
}
