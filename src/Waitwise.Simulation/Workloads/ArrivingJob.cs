namespace Waitwise.Simulation.Workloads;

/// <summary>A job of a workload, with its class as an index into the configured classes.</summary>
internal readonly record struct ArrivingJob(double Time, int ClassIndex, double Size, string? Key = null);
