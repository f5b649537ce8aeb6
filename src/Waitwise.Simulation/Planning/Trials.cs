using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Simulation.Planning;

/// <summary>Variations of a configuration, for asking what would happen.</summary>
internal static class Trials
{
    // A policy that spends its whole budget lands within this of it, on either side.
    private const double BudgetSlack = 1.005;

    public static bool IsOverBudget(this Settings settings, double? simulatedWatts) => simulatedWatts > settings.BudgetWatts * BudgetSlack;

    public static double[] Targets(this Settings settings) => [.. settings.Classes.Select(c => c.TargetWait)];

    public static bool HasPercentiles(this Settings settings) => settings.Classes.Any(c => c.TargetPercentile is not null);

    public static bool IsLateFor(this SimulatedJob job, ClassSettings jobClass) =>
        job.Fate == JobFate.Expired || job.Wait - ClassState.Rounding > jobClass.TargetWait;

    /// <summary>Whether no job was lost, and 99% of each class's started at once.</summary>
    public static bool FormsNoQueue(this SimulationResult result) => result.Classes.All(c => c.P99Wait == TimeSpan.Zero && c.Rejected + c.Expired == 0);

    public static double[] MeanWaits(this SimulationResult result) => [.. result.Classes.Select(c => c.MeanWait.TotalSeconds)];

    public static Settings WithTargets(this Settings settings, IEnumerable<double> targets) =>
        settings with { Classes = [.. settings.Classes.Zip(targets, (c, target) => c with { TargetWait = target })] };

    /// <summary>Dropping jobs shortens waits, which would make any target look feasible.</summary>
    public static Settings ServingEveryJob(this Settings settings) => settings with
    {
        Classes = [.. settings.Classes.Select(c => c with { Capacity = int.MaxValue, CapacityPerKey = int.MaxValue, MaxWait = double.PositiveInfinity })],
    };

    public static Settings AtLevel(this Settings settings, Index level) =>
        settings with { Levels = [settings.Levels[level]], BudgetWatts = double.PositiveInfinity };

    public static Settings Under(this Settings settings, PolicyKind policy) => settings with { Policy = policy, CustomPolicy = null };

    /// <summary>Strict priority: the given classes, and then the others in the order of their indexes.</summary>
    public static Settings InOrder(this Settings settings, IEnumerable<int> first)
    {
        int[] order = [.. first.Union(Enumerable.Range(0, settings.Classes.Length))];
        return settings with { CustomPolicy = () => new FixedOrder(order) };
    }

    private sealed class FixedOrder(int[] order) : ISchedulingPolicy
    {
        public void StartFrame(QueueState state, FramePlan plan) => order.CopyTo(plan.Order);
    }
}
