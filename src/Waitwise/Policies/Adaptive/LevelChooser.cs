using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>Gives each job the level that minimises (watts − idle + cost of the waiting it causes) / speed.</summary>
/// <remarks>Each class prices its waiting at strain^k / target, with the same k as in the order.</remarks>
internal sealed class LevelChooser
{
    /// <summary>The share of the workers' time from which they do not keep up.</summary>
    public const double FullLoad = 0.97;

    /// <summary>Credit lowers a class's price no further than this strain would: the less evidence, the more is kept for the next burst.</summary>
    private const double LeastStrain = 0.85;

    /// <summary>The share of the top level's power that a class at its target would pay for a whole target's worth of waiting.</summary>
    private const double WorthOfTarget = 0.6;

    /// <summary>Against a budget the backlog counts as no more than this, so that a burst cannot run up a large debt.</summary>
    private const double LongestBacklog = 256;

    private readonly QueueState _state;
    private readonly Ledger _ledger;
    private readonly WaitPrices _prices;
    private readonly LevelLadder _ladder;
    private readonly KeepUpFloor _keepUp;
    private readonly EnergySavings _savings;
    private readonly SpeedTrials _trials;
    private readonly double _unitWatts;
    private readonly double[] _costPerJob = new double[Limits.Classes];
    private double _costPerSecond;
    private double _secondsPerJob;
    private double _utilization;
    private double _budgetWorth;
    private double _smoothCost;
    private int _dwellRung;
    private int _lowestRung;
    private bool _wantsTop;

    public LevelChooser(QueueState state, Ledger ledger, WaitPrices prices)
    {
        _state = state;
        _ledger = ledger;
        _prices = prices;
        _ladder = new LevelLadder(state);
        _keepUp = new KeepUpFloor(state);
        _savings = new EnergySavings(state);
        _trials = new SpeedTrials(state);
        _unitWatts = state.Levels.Max(level => Math.Abs(level.Watts - state.IdleWatts)) is > 0 and var watts ? watts : 1;
        _ladder.Build(_trials.Speeds);
    }

    /// <summary>The level for the job that is about to leave this class's queue.</summary>
    public int Choose(ClassAccount next)
    {
        // It holds up the jobs that arrive while it runs, but only once every spare worker has been taken too.
        int spare = _state.Workers - _state.BusyWorkers - 1;
        double cost = _costPerSecond * next.BlockingSize / (_state.Levels[^1].Speed * _state.Workers) * WaitPrices.Power(_utilization, spare);
        _keepUp.JobStarted(isLast: _state.WaitingClasses == ClassSet.Of(next.Class.Index) && next.Class.Waiting == 1);
        foreach (int index in new ClassSet(_state.WaitingClasses))
        {
            var jobClass = _state.ClassArray[index];
            cost += _costPerJob[index] * (jobClass.Waiting - (jobClass == next.Class ? 1 : 0));
        }

        // A level that must last for a dwell is chosen for the backlog of a dwell, not of this instant.
        double dwell = _state.Settings.MinDwell;
        double weight = dwell > 0 ? _secondsPerJob / (_secondsPerJob + dwell) : 1;
        _smoothCost = (weight * cost) + ((1 - weight) * _smoothCost);

        bool wantsTop = _wantsTop || (_state.FloodedClasses & _ledger.TargetClasses) != 0;
        int rung = wantsTop ? _ladder.TopRung : Math.Max(_lowestRung, _ladder.RungFor(_unitWatts * WorthOfTarget * _smoothCost));
        if (double.IsFinite(_budgetWorth))
        {
            double usualCost = _costPerSecond * _secondsPerJob * _state.Workers;
            double backlog = Math.Clamp(usualCost > 0 ? _smoothCost / usualCost : 1, 1 / LongestBacklog, LongestBacklog);
            rung = Math.Min(rung, _ladder.RungFor(_unitWatts * _budgetWorth * backlog));
        }

        return _trials.Adjust(_ladder[rung], _dwellRung > 0 ? _ladder[_dwellRung] : 0);
    }

    public void JobFinished(ClassAccount account) => _trials.JobFinished(account.MeanSize);

    public void Price()
    {
        // Penalties fall with every gain in speed, so only a budget, or targets that stand for "enough", can stop them.
        bool spendsAll = _ledger.HasPenalties && (double.IsFinite(_state.BudgetWatts) || _ledger.TargetClasses == 0);
        _wantsTop = spendsAll;
        _costPerSecond = 0;
        foreach (var account in _ledger.Accounts)
        {
            int index = account.Class.Index;
            double price = spendsAll ? Math.Max(0, _prices.Scores[index]) * _ledger.WorkShare(account) : PriceOfTarget(account);

            // A flood gets all the speed that the budget allows, but has no claim on more.
            if (account.IsFlooded)
            {
                _wantsTop = true;
                price = 0;
            }

            // By Little's law, a job in line stands for a mean wait of the time between two of its class's arrivals.
            _costPerJob[index] = price * _secondsPerJob / _ledger.JobShare(account);
            _costPerSecond += price;
        }
    }

    public void Review()
    {
        if (_trials.UpdateSpeeds())
        {
            _ladder.Build(_trials.Speeds);
        }

        double load = 0;
        foreach (var account in _ledger.Accounts)
        {
            load += _ledger.RecentRate(account) * account.RecentSize / _state.Workers;
        }

        if (_keepUp.Review(_ladder.TopRung))
        {
            _trials.DoubtAbove(_ladder[_ladder.TopRung]);
        }

        // A level is kept for a whole dwell, so it must not fall more than the tightest target behind in that time.
        double dwell = _state.Settings.MinDwell;
        _dwellRung = dwell > 0 ? SlowestRungFor(load / (1 + (_ledger.TightestTarget / dwell))) : 0;

        // A burst can outrun a level that is fast enough for the load, and is left to the prices.
        _lowestRung = Math.Max(_dwellRung, Math.Min(_keepUp.Rung, SlowestRungFor(load / FullLoad)));
        _utilization = Math.Min(1, load / _state.Speed);
        _secondsPerJob = Math.Max(_ledger.SecondsPerJob, _ledger.MeanSize / (_state.Levels[^1].Speed * _state.Workers));
        _budgetWorth = _savings.Review(_ledger);
    }

    private int SlowestRungFor(double speed)
    {
        int rung = 0;
        while (rung < _ladder.TopRung && _state.Levels[_ladder[rung]].Speed < speed)
        {
            rung++;
        }

        return rung;
    }

    private double PriceOfTarget(ClassAccount account)
    {
        if (!account.Class.HasTarget)
        {
            return 0;
        }

        // A quiet week must not buy a bad hour, so the latest jobs count too.
        double strain = Math.Max(account.Strain, account.RecentStrain / WaitPrices.HighestBid);

        // Past the upper bound the level is the fastest anyway, and under a budget one class's price would drown the others'.
        return WaitPrices.Power(Math.Clamp(strain, LeastStrain, WaitPrices.HighestBid / LeastStrain), _prices.Sharpness) / account.Tolerance;
    }
}
