using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>A run that served every job, kept so that it can be held against other targets than its own.</summary>
internal sealed class JudgedRun
{
    private readonly WaitTail?[] _tails;

    public JudgedRun(Settings settings, Workload workload, CancellationToken cancellationToken)
    {
        var builders = settings.Classes.Where(c => c.TargetPercentile is not null).ToDictionary(c => c.Name, c => new WaitTail.Builder(c));
        var options = builders.Count == 0 ? null : new SimulationOptions { OnJob = job => builders.GetValueOrDefault(job.ClassName)?.Add(job.Wait) };
        Result = Simulator.Run(settings, workload, options, cancellationToken);
        _tails = [.. settings.Classes.Select(c => builders.GetValueOrDefault(c.Name)?.Build())];
        Waits = [.. Result.MeanWaits().Select((mean, i) => _tails[i]?.Percentile ?? mean)];
    }

    public SimulationResult Result { get; }

    /// <summary>For each class, the wait that its target bounds: the mean, or its percentile.</summary>
    public double[] Waits { get; }

    /// <summary>How much of what a target allows the class used. At most 1 meets it, and a blend of runs has the blend of their strains.</summary>
    public double Strain(int index, double target) => _tails[index]?.Burn(target) ?? Waits[index] / target;
}
