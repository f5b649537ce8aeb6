namespace Waitwise.Simulation.Planning;

/// <summary>What the planner needs to know about a workload on the configured workers. Waits and targets are seconds, by class index.</summary>
internal interface IWaitModel
{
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
