using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>Answers whether targets are feasible and how much room there is: by the theory where it holds, else by simulation.</summary>
internal sealed class Planner
{
    // A policy that spends its whole budget lands within this of it, on either side.
    private const double BudgetSlack = 1.005;

    private readonly Settings _settings;
    private readonly Workload _workload;
    private readonly CancellationToken _cancellationToken;
    private readonly TrafficProfile _traffic;
    private readonly SimulatedModel _simulated;
    private readonly double[] _targets;
    private readonly bool _hasTargets;
    private readonly double _workersKeptBusy;

    public Planner(Settings settings, Workload workload, CancellationToken cancellationToken)
    {
        (_settings, _workload, _cancellationToken) = (settings.Under(PolicyKind.Adaptive), workload, cancellationToken);
        _traffic = new TrafficProfile(settings, workload, cancellationToken);
        _simulated = new SimulatedModel(settings, workload, _traffic, cancellationToken);
        _targets = settings.Targets();
        _hasTargets = _targets.Any(double.IsFinite);

        // Jobs that all arrive at once have no rate, and so cannot be an overload.
        _workersKeptBusy = _traffic.Duration > 0 ? _traffic.Load / settings.Levels[^1].Speed : 0;
    }

    private int FewestWorkers => (int)Math.Min(Math.Floor((_workersKeptBusy * (1 + 1e-9)) + 1), int.MaxValue);

    public Plan Make()
    {
        var exact = _traffic.ExactRegion(_settings) is { } region ? new ExactModel(region, _settings) : null;
        if (FewestWorkers > _settings.Workers)
        {
            return Overloaded(exact);
        }

        // The theory's least power is for one level in each busy period. The default policy changes level sooner, and may fit a budget that those cannot.
        return exact is not null && Make(exact) is { Obstacle: not Obstacle.Budget } plan ? plan : Make(_simulated);
    }

    private Plan Make(IWaitModel model)
    {
        var exact = model as ExactModel;
        double[] best = model.BestWaits();
        bool? adaptiveMeets = exact is null && _hasTargets ? _simulated.Try(_targets).MeetsTargets : null;
        double[] nearest = _hasTargets ? model.Nearest(_targets) : _targets;
        double[] suggested = _hasTargets ? TargetAdvice.Ease(_targets, nearest) : Propose(model);
        suggested = exact is null ? TargetAdvice.Confirm(_simulated, suggested) : suggested;

        bool fits = nearest.SequenceEqual(_targets);
        double[] judged = _hasTargets ? _targets : suggested;

        // With a budget and no targets, all that must fit in the budget is the load.
        double? power = _settings.Levels[^1].Watts > 0 ? model.LeastPower(!fits ? suggested : double.IsFinite(_settings.BudgetWatts) ? _targets : judged) : null;
        bool overBudget = power > _settings.BudgetWatts * (exact is null ? BudgetSlack : 1);
        return new Plan
        {
            IsExact = exact is not null,
            Obstacle = !fits ? Obstacle.Conflict : overBudget ? Obstacle.Budget : Obstacle.None,
            Utilization = _workersKeptBusy / _settings.Workers,
            Classes = Describe(best, nearest, suggested),
            AdaptiveMeetsTargets = adaptiveMeets,
            LoadGrowth = LoadGrowth(model, judged, fits),
            WorkersNeeded = fits ? WorkersNeeded(judged, FewestWorkers, _settings.Workers - 1) ?? _settings.Workers : WorkersNeeded(judged, _settings.Workers + 1, Limits.Workers),
            LeastPower = power,
            LeastPenalty = exact?.LeastPenalty(_targets),
            Suggestion = overBudget ? null : Suggest(_settings, suggested, exact is null ? _simulated : null),
        };
    }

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
        IWaitModel slower = model is ExactModel ? new ExactModel(_traffic.ExactRegion(affordable)!, affordable) : new SimulatedModel(affordable, _workload, _traffic, _cancellationToken);
        return TargetAdvice.Propose(slower, _traffic);
    }

    private Plan Overloaded(ExactModel? exact)
    {
        double[] unknown = [.. _targets.Select(_ => double.PositiveInfinity)];
        int? workers = _hasTargets ? WorkersNeeded(_targets, FewestWorkers, Limits.Workers) : FewestWorkers <= Limits.Workers ? FewestWorkers : null;
        var larger = _settings with { Workers = workers ?? _settings.Workers };
        var model = _hasTargets && workers is not null && !double.IsFinite(_settings.BudgetWatts) ? new SimulatedModel(larger, _workload, _traffic, _cancellationToken) : null;
        return new Plan
        {
            IsExact = exact is not null,
            Obstacle = Obstacle.Overload,
            Utilization = _workersKeptBusy / _settings.Workers,
            Classes = Describe(unknown, unknown, unknown),
            LoadGrowth = _hasTargets ? LoadGrowth(exact ?? (IWaitModel)_simulated, _targets, fits: false) : _settings.Workers / _workersKeptBusy,
            WorkersNeeded = workers,
            Suggestion = model is null ? null : Suggest(larger, TargetAdvice.Confirm(model, _targets), model),
        };
    }

    private double? LoadGrowth(IWaitModel model, double[] targets, bool fits) => _workersKeptBusy == 0 ? null
        : Search.GreatestFactor(growth => model.CanMeet(targets, growth), fits, _settings.Workers / _workersKeptBusy, model is ExactModel ? 1e-6 : 0.01);

    // No formula is exact for several workers, so this is always simulated.
    private int? WorkersNeeded(double[] targets, int least, int most) => Search.LeastCount(workers => _simulated.CanMeetWith(targets, workers), least, most);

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

    private ClassPlan[] Describe(double[] best, double[] nearest, double[] suggested) =>
        [.. _settings.Classes.Select((c, i) => new ClassPlan(c.Name, _traffic.Rate(i), _traffic.MeanSize(i), _targets[i], best[i], nearest[i], suggested[i]))];
}
