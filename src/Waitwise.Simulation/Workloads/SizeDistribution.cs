namespace Waitwise.Simulation.Workloads;

/// <summary>The values of a scenario's <c>Distribution</c> key.</summary>
internal enum SizeDistribution
{
    Exponential,
    Deterministic,
    Lognormal,
    Pareto,
    Uniform,
}
