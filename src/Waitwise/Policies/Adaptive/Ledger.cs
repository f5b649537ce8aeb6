namespace Waitwise.Policies.Adaptive;

/// <summary>The accounts of all classes, which fade together as jobs pass, and what they say of the traffic as a whole.</summary>
internal sealed class Ledger
{
    /// <summary>The jobs, of all classes together, over which the past fades to 1/e. It is long beside real bursts.</summary>
    public const double Memory = 50_000;

    /// <summary>The same for sums that stand for the present.</summary>
    public const double ShortMemory = 2000;

    /// <summary>The <see cref="Evidence"/> from which traffic counts as steady.</summary>
    public const double Steady = 10;

    private const int JobsPerBlock = 256;

    private readonly QueueState _state;
    private double _reviewedAt = double.NaN;
    private double _jobsLeft;
    private double _recentJobsLeft;
    private double _sumOfBlocks;
    private double _sumOfSquaredBlocks;
    private double _openBlock;
    private int _jobsInOpenBlock;
    private long _waitingAtReview;

    public Ledger(QueueState state)
    {
        _state = state;
        Configure();
    }

    public ClassAccount[] Accounts { get; private set; } = [];

    public ClassAccount[] LoosestFirst { get; private set; } = [];

    public double Now => _state.Now;

    public int JobsSinceReview { get; private set; }

    public bool HasPenalties { get; private set; }

    public ulong TargetClasses => _state.TargetClasses;

    /// <summary>The tightest target, or infinity if there is none.</summary>
    public double TightestTarget { get; private set; }

    /// <summary>The sum of <see cref="ClassAccount.Jobs"/>. It and all below are as of the last review.</summary>
    public double Jobs { get; private set; }

    /// <summary>By how much later jobs may yet dilute a miss. It falls to 1 as the memory fills halfway, or as the traffic proves steady.</summary>
    public double Youth { get; private set; } = 1;

    /// <summary>The mean size over all classes; 0 until some job has taken time.</summary>
    public double MeanSize { get; private set; }

    /// <summary>The seconds that the memory covers.</summary>
    public double Time { get; private set; }

    /// <summary>The seconds that the short memory covers.</summary>
    public double RecentTime { get; private set; }

    /// <summary>The seconds between the last two reviews.</summary>
    public double Period { get; private set; }

    public double SecondsPerJob => Time / Math.Max(1, _jobsLeft);

    public double RecentSecondsPerJob => RecentTime / Math.Max(1, _recentJobsLeft);

    /// <summary>
    /// The blocks of jobs over which the remembered waiting is spread: (Σ block)² / Σ block². It is 1 when one burst made
    /// all the waiting, so that the accounts say little about the next, and in the hundreds under steady traffic.
    /// </summary>
    public double Evidence { get; private set; } = 1;

    /// <summary>A class's share of the jobs, and never 0.</summary>
    public double JobShare(ClassAccount account) => (account.Jobs + 1) / (Jobs + 1);

    /// <summary>A class's share of the work, and never 0.</summary>
    public double WorkShare(ClassAccount account) => JobShare(account) * (MeanSize > 0 ? account.MeanSize / MeanSize : 1);

    /// <summary>The jobs that a class has lately brought each second.</summary>
    public double RecentRate(ClassAccount account) => RecentTime > 0 ? account.RecentArrivals / RecentTime : 0;

    /// <summary>Opens accounts for new classes, and takes on changed settings.</summary>
    public void Configure()
    {
        Accounts = [.. Accounts, .. _state.ClassArray[Accounts.Length..].Select(c => new ClassAccount(c))];
        LoosestFirst = [.. Accounts.OrderByDescending(account => account.Class.TieRank)];
        HasPenalties = _state.ClassArray.Any(c => c.Penalty is not null);
        TightestTarget = _state.ClassArray.Select(c => c.TargetWait).DefaultIfEmpty(double.PositiveInfinity).Min();
        foreach (var account in Accounts)
        {
            account.Configure(_state);
        }
    }

    public void Book(ClassState jobClass, in Departures jobs)
    {
        JobsSinceReview += jobs.Jobs;
        Accounts[jobClass.Index].Book(jobs, _state.Now);
    }

    /// <summary>The jobs that have left since the last review, or those that have arrived if they are more.</summary>
    public long CountNews() => JobsSinceReview + Math.Max(0, CountWaiting() - _waitingAtReview);

    public void Review()
    {
        double fade = Memory / (Memory + JobsSinceReview);
        double shortFade = ShortMemory / (ShortMemory + JobsSinceReview);
        Period = double.IsNaN(_reviewedAt) ? 0 : _state.Now - _reviewedAt;
        Time = (Time * fade) + Period;
        RecentTime = (RecentTime * shortFade) + Period;
        _jobsLeft = (_jobsLeft * fade) + JobsSinceReview;
        _recentJobsLeft = (_recentJobsLeft * shortFade) + JobsSinceReview;

        double work = 0;
        double finished = 0;
        foreach (var account in Accounts)
        {
            work += account.Work;
            finished += account.Finished;
        }

        MeanSize = finished > 0 ? work / finished : 0;
        Jobs = 0;
        double accruing = 0;
        foreach (var account in Accounts)
        {
            _openBlock += account.Review(fade, shortFade, MeanSize);
            accruing += account.Class.Ordinary.AccruedWait / account.Tolerance;
            Jobs += account.Jobs;
        }

        WeighEvidence(fade, accruing);
        Youth = Math.Clamp(Math.Sqrt(Memory / 2 / (Jobs + 1)), 1, 1 + (Steady / Evidence));
        JobsSinceReview = 0;
        _waitingAtReview = CountWaiting();
        _reviewedAt = Jobs > 0 ? _state.Now : double.NaN;
    }

    private long CountWaiting()
    {
        long waiting = 0;
        foreach (int index in new ClassSet(_state.WaitingClasses))
        {
            waiting += _state.ClassArray[index].Waiting;
        }

        return waiting;
    }

    private void WeighEvidence(double fade, double accruing)
    {
        _sumOfBlocks = _sumOfBlocks > 1e-50 ? _sumOfBlocks * fade : 0;
        _sumOfSquaredBlocks = _sumOfBlocks > 0 ? _sumOfSquaredBlocks * fade * fade : 0;
        _jobsInOpenBlock += JobsSinceReview;
        if (_jobsInOpenBlock >= JobsPerBlock)
        {
            _sumOfBlocks += _openBlock;
            _sumOfSquaredBlocks += _openBlock * _openBlock;
            _openBlock = 0;
            _jobsInOpenBlock = 0;
        }

        double open = _openBlock + accruing;
        double sum = _sumOfBlocks + open;
        double squares = _sumOfSquaredBlocks + (open * open);
        Evidence = squares > 0 ? sum * sum / squares : 1;
    }
}
