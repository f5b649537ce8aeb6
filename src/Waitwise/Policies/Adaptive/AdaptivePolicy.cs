using System.Numerics;
using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>The default policy: a cμ order and a level from prices that follow each class's recent waits. docs/design/adaptive.md derives it.</summary>
/// <remarks>
/// It works at three paces, counted in jobs so that no unit of time enters. Each job is booked and given a level.
/// Each frame sorts the classes. Each review, some frames apart, fades the past and does all the costly arithmetic.
/// </remarks>
internal sealed class AdaptivePolicy : Policy
{
    private const int LeastJobsPerFrame = 4;
    private const int FramesPerReview = 8;
    private const int BriefJobsPerFrame = 32;

    /// <summary>A decision cannot go stale within this share of the tightest target, however many jobs run.</summary>
    private const double BriefShare = 1.0 / 16;

    private readonly double[] _scores = new double[Limits.Classes];
    private readonly Ledger _ledger;
    private readonly Sharpness _sharpness = new();
    private readonly WaitPrices _prices;
    private readonly FloodGuard _floods;
    private readonly LevelChooser? _levels;
    private int _jobsPerFrame;
    private int _jobsPerReview;
    private double _frameDuration;
    private int _jobsUntilStale;
    private double _staleAt;

    public AdaptivePolicy(QueueState state)
        : base(state)
    {
        _ledger = new Ledger(state);
        _prices = new WaitPrices(_ledger);
        _floods = new FloodGuard(state, _ledger);
        _levels = state.Levels.Length > 1 ? new LevelChooser(state, _ledger, _prices) : null;
    }

    public override void Reconfigured()
    {
        _ledger.Configure();
        _jobsUntilStale = _jobsPerReview = 0;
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
        int index = BitOperations.IsPow2(eligible) ? BitOperations.TrailingZeroCount(eligible) : base.Pick(plan, eligible);
        if (_levels is not null)
        {
            plan.Level = _levels.Choose(_ledger.Accounts[index]);
        }

        plan.IsStale = --_jobsUntilStale <= 0;
        return index;
    }

    public override void JobLeft(ClassState jobClass, double wait, bool started) => _ledger.AddWait(jobClass, wait, started);

    public override void JobFinished(ClassState jobClass, double size, double runTime)
    {
        var account = _ledger.Accounts[jobClass.Index];
        account.AddSize(size);
        _levels?.JobFinished(account);
    }

    public override double Debt(int classIndex) => _ledger.Accounts[classIndex].Debt;

    private void Decide(FramePlan plan)
    {
        if (_ledger.JobsSinceReview >= _jobsPerReview)
        {
            Review();
        }

        _floods.Watch();
        foreach (var account in _ledger.Accounts)
        {
            _scores[account.Class.Index] = _prices.Score(account);
        }

        plan.OrderBy(State, _scores);
        (_jobsUntilStale, _staleAt) = (_jobsPerFrame, State.Now + _frameDuration);
    }

    private void Review()
    {
        var period = _ledger.Close();
        _prices.Review(_sharpness.Review(_ledger, period), period);
        _levels?.Review(period);

        // Sorting takes time in proportion to the classes, so frames grow with them and the cost per job stays level.
        int jobs = Math.Max(LeastJobsPerFrame, _ledger.Accounts.Length);

        // Jobs that are brief beside every target share a longer frame, which the clock ends if they turn long.
        double brief = BriefShare * _ledger.TightestTarget;
        bool stretches = jobs < BriefJobsPerFrame && double.IsFinite(brief) && period.Duration * BriefJobsPerFrame < brief * period.Jobs;
        (jobs, _frameDuration) = stretches ? (BriefJobsPerFrame, brief) : (jobs, double.PositiveInfinity);

        // While there is little history, every job changes the picture.
        _jobsPerReview = (int)Math.Min(jobs * FramesPerReview, 1 + (_ledger.Jobs / 4));
        _jobsPerFrame = Math.Min(jobs, _jobsPerReview);
    }
}
