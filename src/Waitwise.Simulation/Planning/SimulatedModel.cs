using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Planning;

/// <summary>Answers from simulation. Targets are feasible if the default policy meets them, or a blend of strict orders does.</summary>
internal sealed class SimulatedModel : IWaitModel
{
    private const int FewClasses = 4;

    private readonly Settings _settings;
    private readonly Settings _fastest;
    private readonly Workload _workload;
    private readonly TrafficProfile _traffic;
    private readonly CancellationToken _cancellationToken;
    private readonly OrderMix _mix;
    private (double[] Targets, SimulationResult Result)? _latest;

    public SimulatedModel(Settings settings, Workload workload, TrafficProfile traffic, CancellationToken cancellationToken)
    {
        _settings = settings.ServingEveryJob().Under(PolicyKind.Adaptive);
        _fastest = _settings.AtLevel(^1);
        (_workload, _traffic, _cancellationToken) = (workload, traffic, cancellationToken);
        _mix = new OrderMix(_fastest, traffic, Simulate);
    }

    public double[] BestWaits() => [.. _settings.Classes.Select((_, i) => _traffic.HasJobs(i) ? _mix.Run([i])[i] : double.NaN)];

    public double[] FifoWaits() => Simulate(_fastest.Under(PolicyKind.Fifo)).MeanWaits();

    public double[] WaitsInOrder(IEnumerable<int> order) => _mix.Run(order);

    /// <summary>The default policy's run with the levels and the budget as configured, which is what a user of these targets gets.</summary>
    public SimulationResult Try(double[] targets)
    {
        if (_latest?.Targets.SequenceEqual(targets) != true)
        {
            _latest = ([.. targets], Simulate(_settings.WithTargets(targets)));
        }

        return _latest.Value.Result;
    }

    public double[] Nearest(double[] targets)
    {
        if (Try(targets).MeetsTargets || (_settings.Levels.Length > 1 && Simulate(_fastest.WithTargets(targets)).MeetsTargets))
        {
            return targets;
        }

        if (Enumerable.Range(0, targets.Length).Where(i => double.IsFinite(targets[i])).ToList() is { Count: <= FewClasses } targeted)
        {
            _mix.RunEveryOrder(targeted);
        }

        return _mix.Nearest(targets);
    }

    public bool CanMeet(double[] targets, double growth) => PowerIfMet(_fastest.WithTargets(targets), new HastenedWorkload(_workload, growth)) is not null;

    public bool CanMeetWith(double[] targets, int workers) => PowerIfMet(_fastest.WithTargets(targets) with { Workers = workers }, _workload) is not null;

    /// <summary>The lesser of what the default policy uses and what the cheapest fixed level does, of those that meet the targets.</summary>
    public double? LeastPower(double[] targets)
    {
        var settings = _settings.WithTargets(targets);
        double? least = Try(targets) is { MeetsTargets: true } adaptive ? Math.Max(adaptive.MeanPower, PowerToKeepUp()) : null;
        var cheapestFirst = Enumerable.Range(0, settings.Levels.Length)
            .Where(i => i == settings.Levels.Length - 1 || !(_traffic.Load >= settings.Levels[i].Speed * settings.Workers))
            .OrderBy(i => (settings.Levels[i].Watts - settings.IdleWatts) / settings.Levels[i].Speed);
        return new[] { least, cheapestFirst.Select(i => PowerIfMet(settings.AtLevel(i), _workload)).FirstOrDefault(power => power is not null) }.Min();
    }

    /// <summary>A run ends, so at a level too slow for the load it can save power by leaving a backlog. In the long run, a faster level must make up for it.</summary>
    private double PowerToKeepUp()
    {
        double needed = _traffic.Load / _settings.Workers;
        var blends =
            from fast in _settings.Levels
            where fast.Speed > needed && _settings.Levels[0].Speed <= needed
            from slow in _settings.Levels.Where(level => level.Speed <= needed).Append(new PowerLevel("idle", 0, _settings.IdleWatts))
            select double.Lerp(slow.Watts, fast.Watts, (needed - slow.Speed) / (fast.Speed - slow.Speed));
        return _settings.Workers * blends.DefaultIfEmpty().Min();
    }

    private SimulationResult Simulate(Settings settings) => Simulator.Run(settings, _workload, null, _cancellationToken);

    private double? PowerIfMet(Settings settings, Workload workload)
    {
        var result = Simulator.Run(settings, workload, null, _cancellationToken);
        var mix = new OrderMix(settings, _traffic, trial => Simulator.Run(trial, workload, null, _cancellationToken));
        return result.MeetsTargets || mix.Contains(settings.Targets()) ? result.MeanPower : null;
    }
}
