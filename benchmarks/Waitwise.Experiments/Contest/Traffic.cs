using Waitwise.Simulation;

namespace Waitwise.Experiments.Contest;

/// <summary>A workload and the names of its classes.</summary>
internal sealed record Traffic(Workload Workload, IReadOnlyList<string> ClassNames)
{
    /// <summary>Runs it with a target for each class, in the order of <see cref="ClassNames"/>, and room for every job.</summary>
    public SimulationResult Run(PolicyKind policy, IEnumerable<TimeSpan> targets, IEnumerable<PowerLevel> levels, SimulationOptions? watch = null, double? budget = null)
    {
        var options = new WaitwiseOptions { Policy = policy, Power = { BudgetWatts = budget } };
        foreach (var (name, target) in ClassNames.Zip(targets))
        {
            options.AddClass(name, target).Capacity = int.MaxValue;
        }

        levels.ToList().ForEach(options.Power.Levels.Add);
        return Simulator.Run(options, Workload, watch);
    }
}
