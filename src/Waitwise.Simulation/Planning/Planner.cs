using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>Answers whether targets are feasible and how much room there is: by the theory where it holds, else by simulation.</summary>
internal sealed class Planner
{
    // A target that equals a wait to the last digit may be missed by rounding.
    private const double EdgeRoom = 1.0001;

    private readonly Settings _settings;
    private readonly Workload _workload;
    private readonly CancellationToken _cancellationToken;
    private readonly TrafficProfile _traffic;
    private readonly SimulatedModel _simulated;
    private readonly double[] _targets;
    private readonly bool _hasTargets;
    private readonly double _workersKeptBusy;
    private IReadOnlyDictionary<string, OtherKeys>? _keysWithOwnTargets;

    public Planner(Settings settings, Workload workload, CancellationToken cancellationToken)
    {
        _settings = settings.Under(PolicyKind.Adaptive);
        _workload = workload;
        _cancellationToken = cancellationToken;
        _traffic = new TrafficProfile(settings, workload, cancellationToken);
        _simulated = new SimulatedModel(settings, workload, _traffic, cancellationToken);
        _targets = settings.Targets();
        _hasTargets = _targets.Any(double.IsFinite);

        // Jobs that all arrive at once have no rate, and so cannot be an overload.
        _workersKeptBusy = _traffic.Duration > 0 ? _traffic.Load / settings.Levels[^1].Speed : 0;
    }

    private int FewestWorkers => FewestWorkersFor(_workersKeptBusy);

    /// <summary>The factor on all arrival rates at which the workers, or those that one class or key may hold, stop keeping up.</summary>
    private double GrowthToOverload => Caps().Select(cap => cap.Most / cap.KeptBusy).Append(_settings.Workers / _workersKeptBusy).Min();

    /// <summary>The fewest workers that keep up with a load, which takes some time to spare.</summary>
    public static int FewestWorkersFor(double workersKeptBusy) => (int)Math.Min(Math.Floor((workersKeptBusy * (1 + 1e-9)) + 1), int.MaxValue);

    public Plan Make()
    {
        var exact = _traffic.ExactRegion(_settings) is { } region ? new ExactModel(region, _settings) : null;
        var capped = Caps().FirstOrDefault(cap => FewestWorkersFor(cap.KeptBusy) > cap.Most);
        if (capped is not null || FewestWorkers > _settings.Workers)
        {
            return Overloaded(exact, capped);
        }

        // The theory's least power is for one level in each busy period.
        // The default policy changes level sooner, and may fit a budget that those cannot.
        return exact is not null && Make(exact) is { Obstacle: not Obstacle.Budget } plan ? plan : Make(_simulated);
    }

    private Plan Make(IWaitModel model)
    {
        var exact = model as ExactModel;
        double[] best = model.BestWaits();
        bool? adaptiveMeets = exact is null && _hasTargets ? _simulated.Try(_targets).MeetsTargets : null;
        double[] nearest = _hasTargets ? model.Nearest(_targets) : _targets;
        bool fits = nearest.SequenceEqual(_targets);
        bool isFlood = !fits && IsFlood();
        if (isFlood)
        {
            // A flood stays in its key, so it is no reason to loosen the other classes' targets.
            nearest = model.Nearest([.. _targets.Zip(_simulated.WaitsWith(_targets), (target, wait) => wait > target ? wait * EdgeRoom : target)]);
        }

        double[] suggested = _hasTargets ? TargetAdvice.Ease(_targets, nearest) : Propose(model);

        // With a budget and no targets, all that must fit in the budget is the load.
        bool pricesOwnTargets = fits && (_hasTargets || double.IsFinite(_settings.BudgetWatts));
        double? power = LeastPower(model, pricesOwnTargets ? _targets : suggested);
        bool overBudget = exact is null ? _settings.IsOverBudget(power) : power > _settings.BudgetWatts;
        if (overBudget)
        {
            suggested = _hasTargets ? suggested : _targets;
        }
        else if (exact is null && TargetAdvice.Confirm(_simulated, suggested) is var confirmed && !confirmed.SequenceEqual(suggested))
        {
            suggested = confirmed;
            power = pricesOwnTargets ? power : LeastPower(model, confirmed);
        }

        // Over the budget nothing is suggested, so without targets there is nothing to judge.
        double[] judged = _hasTargets ? _targets : suggested;
        bool canJudge = _hasTargets || !overBudget;
        return new Plan
        {
            IsExact = exact is not null,
            Obstacle = (fits, overBudget) switch { (false, _) => Obstacle.Conflict, (true, true) => Obstacle.Budget, _ => Obstacle.None },
            FormsNoQueue = model.FormsNoQueue,
            IsFlood = isFlood,
            Utilization = _workersKeptBusy / _settings.Workers,
            Classes = Describe(best, nearest, suggested, isExact: exact is not null),
            AdaptiveMeetsTargets = adaptiveMeets,
            LoadGrowth = canJudge ? LoadGrowth(model, judged, fits) : null,
            WorkersNeeded = canJudge ? WorkersNeeded(judged, fits) : null,
            LeastPower = power,
            AdaptivePower = exact is null && !overBudget && power is not null ? _simulated.Try(suggested).MeanPower : null,
            LeastPenalty = exact?.LeastPenalty(_targets),
            Suggestion = overBudget ? null : Suggest(_settings, suggested, exact is null ? _simulated : null),
        };
    }

    private IReadOnlyDictionary<string, OtherKeys> KeysWithOwnTargets() => _keysWithOwnTargets ??= KeysWith(_targets);

    private IReadOnlyDictionary<string, OtherKeys> KeysWith(double[] targets)
    {
        var settings = _settings.ServingEveryJob().WithTargets(targets);
        var options = new SimulationOptions();
        var keys = OtherKeys.Watch(options, settings, _traffic);
        if (keys.Count > 0)
        {
            Simulator.Run(settings, _workload, options, _cancellationToken);
        }

        return keys;
    }

    private bool IsFlood() => KeysWithOwnTargets() is { Count: > 0 } keys
        && _simulated.Try(_targets).Classes.All(c => c.MeetsTarget || keys.GetValueOrDefault(c.Name) is { IsHeaviestToBlame: true });

    private IEnumerable<WorkerCap> Caps()
    {
        foreach (var (index, jobClass) in _settings.Classes.Index())
        {
            double keptBusy = _traffic.Duration > 0 ? _traffic.Work(index) / _traffic.Duration / _settings.Levels[^1].Speed : 0;
            var keys = _traffic.KeysOf(index);
            yield return new WorkerCap(jobClass, PerKey: null, keptBusy);
            yield return new WorkerCap(jobClass, keys, keptBusy * keys.Share);
        }
    }

    private double? LeastPower(IWaitModel model, double[] targets) => _settings.Levels[^1].Watts > 0 ? model.LeastPower(targets) : null;

    /// <summary>Targets made for the fastest level could break the budget, so they are made for the fastest one that keeps within it.</summary>
    private double[] Propose(IWaitModel model)
    {
        int level = _settings.Levels.ToList().FindLastIndex(l => _traffic.Load / l.Speed is var busy
            && busy < _settings.Workers && (busy * l.Watts) + ((_settings.Workers - busy) * _settings.IdleWatts) <= _settings.BudgetWatts);
        if (level < 0 || level == _settings.Levels.Length - 1)
        {
            return TargetAdvice.Propose(model, _traffic);
        }

        var affordable = _settings.AtLevel(level);
        IWaitModel slower = model is ExactModel
            ? new ExactModel(_traffic.ExactRegion(affordable)!, affordable)
            : new SimulatedModel(affordable, _workload, _traffic, _cancellationToken);
        return TargetAdvice.Propose(slower, _traffic);
    }

    private Plan Overloaded(ExactModel? exact, WorkerCap? capped)
    {
        double[] unknown = [.. _targets.Select(_ => double.PositiveInfinity)];
        int? workers = null;
        if (capped is null && FewestWorkers <= Limits.Workers)
        {
            workers = _hasTargets ? WorkersNeeded(_targets, FewestWorkers, Limits.Workers) : FewestWorkers;
        }

        var larger = _settings with { Workers = workers ?? _settings.Workers };
        var model = _hasTargets && workers is not null && !double.IsFinite(_settings.BudgetWatts)
            ? new SimulatedModel(larger, _workload, _traffic, _cancellationToken)
            : null;
        return new Plan
        {
            IsExact = exact is not null,
            Obstacle = Obstacle.Overload,
            Capped = capped,
            Utilization = _workersKeptBusy / _settings.Workers,
            Classes = Describe(unknown, unknown, unknown, isExact: exact is not null),
            LoadGrowth = _hasTargets ? LoadGrowth(exact ?? (IWaitModel)_simulated, _targets, fits: false) : GrowthToOverload,
            WorkersNeeded = workers,
            Suggestion = model is null ? null : Suggest(larger, TargetAdvice.Confirm(model, _targets), model),
        };
    }

    private double? LoadGrowth(IWaitModel model, double[] targets, bool fits)
    {
        if (_workersKeptBusy == 0)
        {
            return null;
        }

        double precision = model is ExactModel ? 1e-6 : 0.01;
        return Search.GreatestFactor(growth => model.CanMeet(targets, growth), fits, GrowthToOverload, precision);
    }

    private int? WorkersNeeded(double[] targets, bool fits) => fits
        ? WorkersNeeded(targets, FewestWorkers, _settings.Workers - 1) ?? _settings.Workers
        : WorkersNeeded(targets, _settings.Workers + 1, Limits.Workers);

    // No formula is exact for several workers, so this is always simulated.
    private int? WorkersNeeded(double[] targets, int least, int most) =>
        Search.LeastCount(workers => _simulated.CanMeetWith(targets, workers), least, most);

    /// <summary>Gives each class the default capacity unless the user chose one, and raises it if the run needed more.</summary>
    private static Settings Suggest(Settings settings, double[] targets, SimulatedModel? model)
    {
        int standard = new JobClassOptions().Capacity;
        return settings with
        {
            Classes = [.. settings.WithTargets(targets).Classes.Select((c, i) =>
            {
                int capacity = c.Capacity == int.MaxValue ? standard : c.Capacity;
                int needed = model?.Try(targets).Classes[i].MostWaiting ?? 0;
                return c with { Capacity = needed > capacity ? (int)Math.Min(2L * needed, int.MaxValue) : capacity };
            })],
        };
    }

    private ClassPlan[] Describe(double[] best, double[] nearest, double[] suggested, bool isExact)
    {
        var keys = _hasTargets ? KeysWithOwnTargets() : KeysWith(suggested);
        return
        [
            .. _settings.Classes.Select((c, i) => new ClassPlan(c.Name, _traffic.Rate(i), _traffic.MeanSize(i), _targets[i], best[i], nearest[i], suggested[i])
            {
                Percentile = c.TargetPercentile,
                Jobs = isExact ? double.PositiveInfinity : _traffic.Jobs(i),
                Keys = keys.GetValueOrDefault(c.Name),
            }),
        ];
    }
}
