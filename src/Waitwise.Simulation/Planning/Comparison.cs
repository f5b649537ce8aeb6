using System.Runtime.ExceptionServices;
using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Planning;

/// <summary>One configuration's runs on a workload: one for each seed if the jobs are generated.</summary>
internal sealed record Comparison(Settings Settings, IReadOnlyList<SimulationResult> Runs)
{
    public Estimate Power => Estimate.Of(Runs.Select(run => run.MeanPower));

    /// <summary>The total of c·W²/2.</summary>
    public Estimate Penalty => Estimate.Of(Runs.Select(run => Settings.Classes.Zip(run.MeanWaits(), (c, wait) => (c.PenaltyWeight ?? 0) * wait * wait / 2).Sum()));

    /// <summary>The policies that have something to act on in this configuration.</summary>
    public static IEnumerable<PolicyKind> ApplicablePolicies(Settings settings)
    {
        bool hasTargets = settings.Targets().Any(double.IsFinite);
        bool hasPenalties = settings.Classes.Any(c => c.PenaltyWeight > 0);
        return Enum.GetValues<PolicyKind>().Where(policy => policy == settings.Policy || policy switch
        {
            PolicyKind.Adaptive or PolicyKind.Fifo => true,
            PolicyKind.DelayFair => hasPenalties,
            PolicyKind.DynPower => hasTargets && settings.Levels.Length > 1,
            PolicyKind.PwDelayFair => hasPenalties && double.IsFinite(settings.BudgetWatts),
            _ => hasTargets,
        });
    }

    /// <summary>Runs every configuration on the same jobs, using all the cores.</summary>
    public static Comparison[] Run(IReadOnlyList<Settings> configurations, Workload workload, int seeds, Action<double>? reportShare, CancellationToken cancellationToken)
    {
        Workload[] workloads = workload is GeneratedWorkload generated ? [.. Enumerable.Range(0, seeds).Select(i => generated.WithSeed(generated.Seed + i))] : [workload];
        var results = new SimulationResult[configurations.Count * workloads.Length];
        int done = 0;

        // Each run of a long trace may hold most of it in its queues.
        var parallel = new ParallelOptions { CancellationToken = cancellationToken, MaxDegreeOfParallelism = workload is TraceWorkload { Jobs: > 2_000_000 } ? 1 : Environment.ProcessorCount };
        try
        {
            Parallel.For(0, results.Length, parallel, i =>
            {
                results[i] = Simulator.Run(configurations[i / workloads.Length], workloads[i % workloads.Length], null, cancellationToken);
                reportShare?.Invoke((double)Interlocked.Increment(ref done) / results.Length);
            });
        }
        catch (AggregateException exception)
        {
            ExceptionDispatchInfo.Throw(exception.InnerExceptions[0]);
        }

        return [.. configurations.Zip(results.Chunk(workloads.Length), (settings, runs) => new Comparison(settings, runs))];
    }

    public Estimate Wait(int classIndex) => Estimate.Of(Runs.Select(run => run.Classes[classIndex].MeanWait.TotalSeconds));

    public bool MeetsTarget(int classIndex) => Wait(classIndex).Mean <= Settings.Classes[classIndex].TargetWait;
}
