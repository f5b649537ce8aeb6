using System.Numerics;

namespace Waitwise.Policies.Adaptive;

/// <summary>The default policy: a cμ order and a level from prices that follow each class's account. docs/design/adaptive.md derives it.</summary>
/// <remarks>
/// It works at three paces. Each job is booked and given a level. Each frame prices the classes and sorts them.
/// Each review, some frames apart, fades the past and does the costly arithmetic.
/// </remarks>
internal sealed class AdaptivePolicy : Policy
{
    /// <summary>A frame lasts for this part of the tightest target, and a review comes after this many frames.</summary>
    private const int FramesPerReview = 8;

    /// <summary>A frame has at most this many jobs, and a review at least this many.</summary>
    private const int BatchOfJobs = 32;

    private readonly Ledger _ledger;
    private readonly WaitPrices _prices;
    private readonly SurgeGuard _surges;
    private readonly FloodAllowance _floods;
    private readonly KeptWorker _keptWorker;
    private readonly LevelChooser? _levels;
    private int _framesSinceReview;
    private int _jobsUntilStale;
    private double _staleAt;

    public AdaptivePolicy(QueueState state)
        : base(state)
    {
        _ledger = new Ledger(state);
        _prices = new WaitPrices(_ledger);
        _surges = new SurgeGuard(state, _ledger);
        _floods = new FloodAllowance(state, _ledger);
        _keptWorker = new KeptWorker(state, _ledger);
        _levels = state.Levels.Length > 1 ? new LevelChooser(state, _ledger, _prices) : null;
    }

    public override bool SetsFloodsAside => true;

    public override void Reconfigured()
    {
        _ledger.Configure();
        Review();
        _jobsUntilStale = 0;
    }

    public override void StartFrame(FramePlan plan)
    {
        // After a short busy period the last decision is still fresh.
        if (_jobsUntilStale <= 0 || State.Now >= _staleAt)
        {
            Decide(plan);
        }

        plan.ValidFor = _staleAt - State.Now;
    }

    public override int Pick(FramePlan plan, ulong eligible)
    {
        int index = BitOperations.IsPow2(eligible) ? BitOperations.TrailingZeroCount(eligible) : PickAmongSeveral(plan, eligible);
        if (_levels is not null)
        {
            plan.Level = _levels.Choose(_ledger.Accounts[index]);
        }

        if (WorkerKeptFor != 0)
        {
            HeldBack = _keptWorker.JobStarted(index);
        }

        plan.IsStale = --_jobsUntilStale <= 0;
        return index;
    }

    // The level and the kept worker are decided for each job.
    public override bool TryRush()
    {
        if (_levels is not null || WorkerKeptFor != 0)
        {
            return false;
        }

        _jobsUntilStale = 0;
        return true;
    }

    public override void JobsLeft(ClassState jobClass, in Departures jobs)
    {
        _ledger.Book(jobClass, jobs);
        _surges.JobsLeft(jobs.Jobs);
        _floods.JobLeft(jobClass);
    }

    public override void JobsFinished(ClassState jobClass, in Runs jobs)
    {
        _surges.JobsFinished(jobClass.Index, jobs);
        FloodJobsFinished(jobClass, jobs);
    }

    // The sizes still tell the load and the speed, but the work is no surge of the class's other keys.
    public override void FloodJobsFinished(ClassState jobClass, in Runs jobs)
    {
        var account = _ledger.Accounts[jobClass.Index];
        account.Book(jobs);
        _levels?.JobFinished(account);
        if (WorkerKeptFor != 0)
        {
            HeldBack = _keptWorker.JobFinished(jobClass.Index);
        }
    }

    public override double Debt(int classIndex) => _ledger.Accounts[classIndex].Debt;

    // A class's price is that of its ordinary jobs. While it can offer only a flooding key's, it gets what the others can spare.
    private int PickAmongSeveral(FramePlan plan, ulong eligible)
    {
        ulong floods = eligible & State.FloodOnlyClasses;
        if (floods == 0 || floods == eligible)
        {
            return plan.First(eligible);
        }

        ulong owed = 0;
        foreach (int index in new ClassSet(eligible & ~(floods | _prices.SetAside)))
        {
            owed |= _prices.Scores[index] > 0 ? ClassSet.Of(index) : 0;
        }

        if (owed == 0)
        {
            return plan.First(eligible);
        }

        int flood = plan.First(floods);
        return _floods.TryPass(_ledger.Accounts[flood], owed) ? flood : plan.First(eligible & ~floods);
    }

    private void Decide(FramePlan plan)
    {
        // While there is little history, every job changes the picture.
        long jobs = _ledger.CountNews();
        if ((++_framesSinceReview >= FramesPerReview && jobs >= BatchOfJobs) || jobs * FramesPerReview >= _ledger.Jobs)
        {
            Review();
        }

        _prices.Price();
        _levels?.Price();
        plan.OrderBy(State, _prices.Scores);

        // Sorting takes time in proportion to the classes, so frames grow with them and the cost per job stays level.
        bool isTimed = double.IsFinite(_ledger.TightestTarget);
        _jobsUntilStale = Math.Max(_ledger.Accounts.Length, isTimed ? BatchOfJobs : BatchOfJobs / FramesPerReview);
        _staleAt = State.Now + (_ledger.TightestTarget / FramesPerReview);
    }

    private void Review()
    {
        _framesSinceReview = 0;
        _ledger.Review();
        _prices.Review();
        _surges.Review();
        _levels?.Review();
        WorkerKeptFor = _keptWorker.Review();
        HeldBack = _keptWorker.HeldBack;
    }
}
