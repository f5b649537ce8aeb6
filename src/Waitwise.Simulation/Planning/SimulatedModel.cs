using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Planning;

/// <summary>Answers from simulation. Targets are feasible if the default policy meets them, or a blend of strict orders does.</summary>
/// <remarks>
/// Strict orders span all the mean waits that are possible, but not all percentiles: a rule that looks at the jobs' ages can do better.
/// With a percentile target, the runs of such policies therefore join the blend.
/// </remarks>
internal sealed class SimulatedModel : IWaitModel
{
    private const double Precision = 0.01;
    private const double MostShrink = 2;

    private static readonly PolicyKind[] Baselines = [PolicyKind.EarliestDeadline, PolicyKind.Weighted, PolicyKind.Fifo];

    private readonly Settings _settings;
    private readonly Settings _fastest;
    private readonly Workload _workload;
    private readonly TrafficProfile _traffic;
    private readonly CancellationToken _cancellationToken;
    private readonly OrderMix _mix;
    private readonly Lazy<JudgedRun> _fifo;
    private (double[] Targets, JudgedRun Run)? _latest;

    public SimulatedModel(Settings settings, Workload workload, TrafficProfile traffic, CancellationToken cancellationToken)
    {
        _settings = settings.ServingEveryJob().Under(PolicyKind.Adaptive);
        _fastest = _settings.AtLevel(^1);
        _workload = workload;
        _traffic = traffic;
        _cancellationToken = cancellationToken;
        _mix = new OrderMix(_fastest, traffic, Simulate);
        _fifo = new(() => Simulate(_fastest.Under(PolicyKind.Fifo)));
    }

    public bool FormsNoQueue => _fifo.Value.Result.FormsNoQueue();

    public double[] BestWaits() => [.. _settings.Classes.Select((_, i) => _traffic.HasJobs(i) ? _mix.Run([i]).Waits[i] : double.NaN)];

    public double[] FifoWaits() => _fifo.Value.Waits;

    public double[] WaitsInOrder(IEnumerable<int> order) => _mix.Run(order).Waits;

    /// <summary>The default policy's run with the levels and the budget as configured, which is what a user of these targets gets.</summary>
    public SimulationResult Try(double[] targets) => RunWith(targets).Result;

    /// <summary>The waits of that run, as means or percentiles.</summary>
    public double[] WaitsWith(double[] targets) => RunWith(targets).Waits;

    public double[] Nearest(double[] targets)
    {
        if (Try(targets).MeetsTargets)
        {
            return targets;
        }

        var trial = _fastest.WithTargets(targets);
        var adaptive = _settings.Levels.Length > 1 ? Simulate(trial) : RunWith(targets);
        if (adaptive.Result.MeetsTargets)
        {
            return targets;
        }

        _mix.SearchThoroughly(targets);
        double[] edge = _mix.Nearest(targets, Rivals(adaptive, trial, _workload));
        return _settings.HasPercentiles() && !edge.SequenceEqual(targets) ? Settle(targets, edge) : edge;
    }

    public bool CanMeet(double[] targets, double growth) => PowerIfMet(_fastest.WithTargets(targets), new HastenedWorkload(_workload, growth)) is not null;

    // With percentiles the cμ rule is a poorer guide, and a plan for that many workers would search thoroughly.
    public bool CanMeetWith(double[] targets, int workers) =>
        PowerIfMet(_fastest.WithTargets(targets) with { Workers = workers }, _workload, isThorough: _settings.HasPercentiles()) is not null;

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

    /// <summary>A run ends, so a level too slow for the load can save power by leaving a backlog. In the long run a faster one must make up.</summary>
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

    /// <summary>Moves the edge to where a plan of its own finds it feasible, since the rivals act differently once their targets change.</summary>
    private double[] Settle(double[] targets, double[] edge)
    {
        bool fits = Fits(1);
        double most = Math.Min(MostShrink, targets.Zip(edge).Where(c => c.Second > c.First).Max(c => c.Second / c.First));
        if (fits && (most <= 1 + Precision || !Fits(1 + Precision)))
        {
            return edge;
        }

        return Search.GreatestFactor(Fits, fits, most, Precision) is { } factor ? Shrunk(factor) : edge;

        double[] Shrunk(double factor) => [.. targets.Zip(edge, (target, raised) => raised > target ? Math.Max(target, raised / factor) : target)];

        bool Fits(double factor)
        {
            var trial = _fastest.WithTargets(Shrunk(factor));
            var adaptive = Simulate(trial);
            return adaptive.Result.MeetsTargets || _mix.Contains(trial.Targets(), Rivals(adaptive, trial, _workload));
        }
    }

    private JudgedRun RunWith(double[] targets)
    {
        if (_latest?.Targets.SequenceEqual(targets) != true)
        {
            _latest = ([.. targets], Simulate(_settings.WithTargets(targets)));
        }

        return _latest.Value.Run;
    }

    private JudgedRun Simulate(Settings settings) => new(settings, _workload, _cancellationToken);

    private JudgedRun[] Rivals(JudgedRun adaptive, Settings settings, Workload workload) => settings.HasPercentiles() && settings.Classes.Length > 1
        ? [adaptive, .. Baselines.Select(policy => new JudgedRun(settings.Under(policy), workload, _cancellationToken))]
        : [];

    private double? PowerIfMet(Settings settings, Workload workload, bool isThorough = false)
    {
        var adaptive = new JudgedRun(settings, workload, _cancellationToken);
        if (adaptive.Result.MeetsTargets)
        {
            return adaptive.Result.MeanPower;
        }

        // The blends would take the start of the workload for all of it.
        if (adaptive.Result.IsCutShort)
        {
            return null;
        }

        var mix = new OrderMix(settings, _traffic, trial => new JudgedRun(trial, workload, _cancellationToken));
        if (isThorough)
        {
            mix.SearchThoroughly(settings.Targets());
        }

        return mix.Contains(settings.Targets(), Rivals(adaptive, settings, workload)) ? adaptive.Result.MeanPower : null;
    }
}
