using System.Runtime.ExceptionServices;
using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Planning;

/// <summary>One configuration's runs on a workload: one for each seed if the jobs are generated.</summary>
internal sealed record Comparison(Settings Settings, IReadOnlyList<SimulationResult> Runs)
{
    /// <summary>By name, the classes that have several keys.</summary>
    public IReadOnlyDictionary<string, OtherKeys> Keys { get; private init; } = new Dictionary<string, OtherKeys>();

    public bool IsCutShort => Runs.Any(run => run.IsCutShort);

    public Estimate Power => Estimate.Of(Runs.Select(run => run.MeanPower));

    /// <summary>The total of c·W²/2.</summary>
    public Estimate Penalty =>
        Estimate.Of(Runs.Select(run => Settings.Classes.Zip(run.MeanWaits(), (c, wait) => (c.PenaltyWeight ?? 0) * wait * wait / 2).Sum()));

    /// <summary>The policies that have something to act on in this configuration.</summary>
    public static IEnumerable<PolicyKind> ApplicablePolicies(Settings settings)
    {
        bool hasTargets = settings.Targets().Any(double.IsFinite);
        bool hasPenalties = settings.Classes.Any(c => c.PenaltyWeight > 0);
        var able = Enum.GetValues<PolicyKind>().Where(policy => !settings.HasPercentiles() || OptionsValidator.TakesPercentiles(policy));
        return able.Where(policy => policy == settings.Policy || policy switch
        {
            PolicyKind.Adaptive or PolicyKind.Fifo => true,
            PolicyKind.DelayFair => hasPenalties,
            PolicyKind.DynPower => hasTargets && settings.Levels.Length > 1,
            PolicyKind.PwDelayFair => hasPenalties && double.IsFinite(settings.BudgetWatts),
            _ => hasTargets,
        });
    }

    /// <summary>Runs every configuration on the same jobs, using all the cores.</summary>
    public static Comparison[] Run(
        IReadOnlyList<Settings> configurations, Workload workload, int seeds, Action<double>? reportShare, CancellationToken cancellationToken)
    {
        Workload[] workloads = workload is GeneratedWorkload generated
            ? [.. Enumerable.Range(0, seeds).Select(i => generated.WithSeed(generated.Seed + i))]
            : [workload];
        var results = new SimulationResult[configurations.Count * workloads.Length];
        var keys = new IReadOnlyDictionary<string, OtherKeys>[results.Length];
        var traffic = workload.HasKeys ? new TrafficProfile(configurations[0], workload, cancellationToken) : null;
        int done = 0;

        // Each run of a long trace may hold most of it in its queues.
        int atOnce = workload is TraceWorkload { Jobs: > 2_000_000 } ? 1 : Environment.ProcessorCount;
        var parallel = new ParallelOptions { CancellationToken = cancellationToken, MaxDegreeOfParallelism = atOnce };
        try
        {
            Parallel.For(0, results.Length, parallel, i =>
            {
                var settings = configurations[i / workloads.Length];
                var options = new SimulationOptions();
                keys[i] = OtherKeys.Watch(options, settings, traffic);
                results[i] = Simulator.Run(settings, workloads[i % workloads.Length], options, cancellationToken);
                reportShare?.Invoke((double)Interlocked.Increment(ref done) / results.Length);
            });
        }
        catch (AggregateException exception)
        {
            ExceptionDispatchInfo.Throw(exception.InnerExceptions[0]);
        }

        // Only traces have keys, and a trace is run once.
        return [.. results.Chunk(workloads.Length).Select((runs, i) => new Comparison(configurations[i], runs) { Keys = keys[i * workloads.Length] })];
    }

    public Estimate Wait(int classIndex) => Estimate.Of(Runs.Select(run => run.Classes[classIndex].MeanWait.TotalSeconds));

    /// <summary>Null for a class with no target.</summary>
    public Estimate? WithinTarget(int classIndex) =>
        Runs[0].Classes[classIndex].WithinTarget is null ? null : Estimate.Of(Runs.Select(run => run.Classes[classIndex].WithinTarget!.Value));

    public bool MeetsTarget(int classIndex)
    {
        var jobClass = Settings.Classes[classIndex];
        return jobClass.TargetPercentile is null
            ? Wait(classIndex).Mean <= jobClass.TargetWait
            : 1 - WithinTarget(classIndex)?.Mean <= jobClass.LateAllowance + 1e-14;
    }
}
