namespace Waitwise.Simulation;

/// <summary>What became of one job. Times are in seconds.</summary>
/// <param name="Arrival">When it arrived.</param>
/// <param name="ClassName">Its class.</param>
/// <param name="Size">Its run time at speed 1.</param>
/// <param name="Wait">How long it waited before it started or expired; 0 if it was rejected.</param>
/// <param name="Fate">Whether it ran.</param>
/// <param name="Level">The level it started at, or null if it never ran.</param>
public readonly record struct SimulatedJob(double Arrival, string ClassName, double Size, double Wait, JobFate Fate, PowerLevel? Level)
{
    /// <summary>Its key, or null if it has none.</summary>
    public string? Key { get; init; }
}
