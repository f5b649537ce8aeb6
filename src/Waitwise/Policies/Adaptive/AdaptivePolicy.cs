using System.Numerics;
using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>The default policy: a cμ order and a level from prices that follow each class's recent waits. docs/adaptive.md derives it.</summary>
/// <remarks>
/// It works at three paces, all counted in jobs so that no unit of time enters. Each job is booked and given a level.
/// Each frame sorts the classes. Each review, some frames apart, fades the past and does all the costly arithmetic.
/// </remarks>
internal sealed class AdaptivePolicy : Policy
{
    private const int LeastJobsPerFrame = 4;
    private const int FramesPerReview = 8;

    private readonly double[] _scores = new double[Limits.Classes];
    private readonly Ledger _ledger;
    private readonly Sharpness _sharpness = new();
    private readonly WaitPrices _prices;
    private readonly FloodGuard _floods;
    private readonly LevelChooser? _levels;
    private int _jobsUntilStale;
    private int _jobsPerReview;

    public AdaptivePolicy(QueueState state)
        : base(state)
    {
        _ledger = new Ledger(state);
        _prices = new WaitPrices(_ledger);
        _floods = new FloodGuard(_ledger);
        _levels = state.Levels.Length > 1 ? new LevelChooser(state, _ledger, _prices) : null;
    }

    // Sorting takes time in proportion to the classes, so frames grow with them and the cost per job stays level.
    private int JobsPerFrame => Math.Max(LeastJobsPerFrame, _ledger.Accounts.Length);

    public override void Reconfigured()
    {
        _ledger.Configure();
        _jobsUntilStale = _jobsPerReview = 0;
    }

    public override void StartFrame(FramePlan plan)
    {
        // After a short busy period the last decision is still fresh.
        if (_jobsUntilStale > 0)
        {
            return;
        }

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
        _jobsUntilStale = Math.Min(JobsPerFrame, _jobsPerReview);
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

    private void Review()
    {
        var period = _ledger.Close();
        _prices.Review(_sharpness.Review(_ledger, period), period);
        _levels?.Review(period);

        // While there is little history, every job changes the picture.
        _jobsPerReview = (int)Math.Min(JobsPerFrame * FramesPerReview, 1 + (_ledger.Jobs / 4));
    }
}
