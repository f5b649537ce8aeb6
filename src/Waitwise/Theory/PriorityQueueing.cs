namespace Waitwise.Theory;

/// <summary>Mean waits in a nonpreemptive multi-class M/G/1 queue.</summary>
internal static class PriorityQueueing
{
    /// <summary>Cobham's formula: the mean wait of one class under a strict order, or infinity if it is not served fast enough.</summary>
    /// <param name="residualWork">Half the sum over all classes of λ·E[S²].</param>
    /// <param name="loadAbove">The sum of λ·E[S] over the classes ranked higher.</param>
    /// <param name="load">This class's λ·E[S].</param>
    /// <param name="speed">Work done per second.</param>
    public static double Wait(double residualWork, double loadAbove, double load, double speed) =>
        loadAbove + load < speed
            ? residualWork / ((speed - loadAbove) * (speed - loadAbove - load))
            : double.PositiveInfinity;
}
