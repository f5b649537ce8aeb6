namespace Waitwise.Policies.Adaptive;

/// <summary>Gives each job the level that minimises (watts − idle + cost of the waiting it causes) / speed.</summary>
internal sealed class LevelChooser
{
    /// <summary>The backlog counts as no more than this, so that a flood cannot outbid the budget.</summary>
    private const double LongestBacklog = 256;

    /// <summary>The jobs that arrive while an average job runs, or in the wake of those, per unit of utilization.</summary>
    private const double ArrivalsHeldUp = 2;

    /// <summary>At first an average job's waiting is worth a quarter of the top level's power, which picks middling levels.</summary>
    private const double FirstPressure = -1.4;

    private readonly QueueState _state;
    private readonly Ledger _ledger;
    private readonly WaitPrices _prices;
    private readonly LevelLadder _ladder;
    private readonly KeepUpFloor _keepUp;
    private readonly EnergySavings _savings;
    private readonly SpeedTrials _trials;
    private readonly double _unitWatts;
    private TargetPressure _pressure = new(FirstPressure);
    private RecentLoad _load;
    private double _targetWorth;
    private double _budgetWorth;
    private int _dwellRung;
    private double _smoothing = 1;
    private double _smoothHeldUp;

    public LevelChooser(QueueState state, Ledger ledger, WaitPrices prices)
    {
        (_state, _ledger, _prices) = (state, ledger, prices);
        _ladder = new LevelLadder(state);
        _keepUp = new KeepUpFloor(state);
        _savings = new EnergySavings(state, FirstPressure);
        _trials = new SpeedTrials(state);
        _unitWatts = state.Levels.Max(level => Math.Abs(level.Watts - state.IdleWatts)) is > 0 and var watts ? watts : 1;
        _ladder.Build(_trials.Speeds);
    }

    /// <summary>The level for the job that is about to leave this class's queue.</summary>
    public int Choose(ClassAccount next)
    {
        double heldUp = ArrivalsHeldUp * _load.Utilization * _ledger.RelativeSize(next);

        // An arrival is held up only once every spare worker has been taken too.
        if (_state.Workers - _state.BusyWorkers - 1 is > 0 and var spare)
        {
            heldUp *= Math.Pow(_load.Utilization, spare);
        }

        double backlog = -_prices.PerJob(next.Class.Index);
        long waiting = 0;
        bool swamped = false;
        foreach (int index in new ClassSet(_state.WaitingClasses))
        {
            var account = _ledger.Accounts[index];
            backlog += _prices.PerJob(index) * account.Class.Waiting;
            waiting += account.Class.Waiting;
            swamped |= account.IsSwamped;
        }

        if (waiting == 1)
        {
            _keepUp.QueueEmptied();
        }

        heldUp = Math.Clamp(heldUp + (backlog / _state.Workers), 1 / LongestBacklog, LongestBacklog);

        // A level that must last for a dwell is chosen for the backlog of a dwell, not of this instant.
        heldUp = _smoothHeldUp += (heldUp - _smoothHeldUp) * _smoothing;
        int wanted = swamped ? _ladder.TopRung : Math.Max(_ladder.RungFor(_targetWorth * heldUp), Math.Max(_keepUp.Rung, _dwellRung));
        int allowed = _ladder.RungFor(_budgetWorth * heldUp);
        return _trials.Adjust(_ladder[Math.Min(wanted, allowed)], _dwellRung > 0 ? _ladder[_dwellRung] : 0);
    }

    public void JobFinished(ClassAccount account) => _trials.JobFinished(account.MeanSize);

    public void Review(in ReviewPeriod period)
    {
        if (_trials.UpdateSpeeds())
        {
            _ladder.Build(_trials.Speeds);
        }

        _prices.PriceJobs();
        _load.Review(_state, _ledger, period);
        if (_keepUp.Review(period, _ladder.TopRung))
        {
            _trials.DoubtAbove(_ladder[_ladder.TopRung]);
        }

        _smoothing = _load.SecondsPerJob > 0 ? 1 / (1 + (_state.Settings.MinDwell / _load.SecondsPerJob)) : 1;
        _dwellRung = LowestRungSafeForADwell();
        _budgetWorth = Worth(_savings.Review(period, _load.SecondsPerJob));

        // Penalties fall with every gain in speed, so only a budget, or targets that stand for "enough", can stop them.
        bool spendsAll = _ledger.HasPenalties && (double.IsFinite(_state.BudgetWatts) || !double.IsFinite(_ledger.TightestTarget));
        _targetWorth = spendsAll ? double.PositiveInfinity : Worth(_pressure.Review(_prices.WorstRelativeWait, period.Jobs));
    }

    /// <summary>The watts that it is worth paying to spare the average job a wait.</summary>
    private double Worth(double pressure) => pressure switch
    {
        <= TargetPressure.Least => 0,
        >= TargetPressure.Most => double.PositiveInfinity,
        _ => _unitWatts * Math.Exp(pressure),
    };

    /// <summary>A level is kept for a whole dwell, so it must not fall more than the tightest target behind in that time.</summary>
    private int LowestRungSafeForADwell()
    {
        int rung = 0;
        while (rung < _ladder.TopRung && ((_load.Speed / _state.Levels[_ladder[rung]].Speed) - 1) * _state.Settings.MinDwell > _ledger.TightestTarget)
        {
            rung++;
        }

        return rung;
    }
}
