namespace Waitwise.Policies.Adaptive;

/// <summary>The accounts of all classes, which fade together as jobs pass.</summary>
internal sealed class Ledger
{
    private readonly QueueState _state;
    private double _reviewedAt = double.NaN;

    public Ledger(QueueState state)
    {
        _state = state;
        Configure();
    }

    public ClassAccount[] Accounts { get; private set; } = [];

    public int JobsSinceReview { get; private set; }

    public bool HasPenalties { get; private set; }

    /// <summary>The tightest target, or infinity if there is none.</summary>
    public double TightestTarget { get; private set; }

    /// <summary>The sum of <see cref="ClassAccount.Jobs"/> at the last review.</summary>
    public double Jobs { get; private set; }

    /// <summary>The mean size over all classes at the last review; 0 until some job has taken time.</summary>
    public double MeanSize { get; private set; }

    /// <summary>A class's mean size as a multiple of <see cref="MeanSize"/>, and never 0.</summary>
    public double RelativeSize(ClassAccount account) => MeanSize > 0 ? account.MeanSize / MeanSize : 1;

    /// <summary>Opens accounts for new classes, and takes on changed settings.</summary>
    public void Configure()
    {
        Accounts = [.. Accounts, .. _state.ClassArray[Accounts.Length..].Select(c => new ClassAccount(c))];
        HasPenalties = _state.ClassArray.Any(c => c.Penalty is not null);
        TightestTarget = _state.ClassArray.Select(c => c.TargetWait).DefaultIfEmpty(double.PositiveInfinity).Min();
        foreach (var account in Accounts)
        {
            account.Configure(_state);
        }
    }

    public void AddWait(ClassState jobClass, double wait, bool started)
    {
        JobsSinceReview++;
        Accounts[jobClass.Index].AddWait(wait, started);
    }

    /// <summary>Ends a review period.</summary>
    public ReviewPeriod Close()
    {
        double work = 0;
        double finished = 0;
        foreach (var account in Accounts)
        {
            work += account.Work;
            finished += account.Finished;
        }

        MeanSize = finished > 0 ? work / finished : 0;
        var period = new ReviewPeriod(JobsSinceReview, double.IsNaN(_reviewedAt) ? 0 : _state.Now - _reviewedAt, 0);
        var (fade, shortFade) = (period.Fade, period.ShortFade);
        double relativeWait = 0;
        double jobs = 0;
        foreach (var account in Accounts)
        {
            relativeWait += account.Close(fade, shortFade, MeanSize);
            jobs += account.Jobs;
        }

        (Jobs, JobsSinceReview, _reviewedAt) = (jobs, 0, _state.Now);
        return period with { RelativeWait = relativeWait };
    }
}
