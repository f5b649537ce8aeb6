namespace Waitwise.Simulation.Planning;

/// <summary>What the planner needs to know about a workload on the configured workers.</summary>
/// <remarks>Waits and targets are seconds, by class index. A wait is the mean, or the percentile that the class's target names.</remarks>
internal interface IWaitModel
{
    /// <summary>Whether at least 99% of the jobs start at once, in arrival order at the fastest level.</summary>
    bool FormsNoQueue { get; }

    double[] BestWaits();

    double[] FifoWaits();

    double[] WaitsInOrder(IEnumerable<int> order);

    /// <summary>The nearest feasible targets, which equal the given ones if those are feasible.</summary>
    double[] Nearest(double[] targets);

    /// <summary>Whether the targets are feasible when every class arrives this many times as often.</summary>
    bool CanMeet(double[] targets, double growth);

    /// <summary>The least mean power that meets the targets, or null if none was found.</summary>
    double? LeastPower(double[] targets);
}
