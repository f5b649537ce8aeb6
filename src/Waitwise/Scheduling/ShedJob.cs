namespace Waitwise.Scheduling;

/// <summary>A job that left its queue without running.</summary>
internal readonly record struct ShedJob<TJob>(TJob Job, int ClassIndex, double Arrival, double Wait, string? Key);
