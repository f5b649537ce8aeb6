namespace Waitwise.Simulation;

/// <summary>Ways to watch a simulation, and to make its machine differ from the configured one.</summary>
public sealed class SimulationOptions
{
    /// <summary>
    /// The speed that a level really has, by name, where it differs from the declared <see cref="PowerLevel.Speed"/>.
    /// The policy sees only the declared speeds, as it would on a real machine.
    /// </summary>
    public IDictionary<string, double> ActualSpeeds { get; } = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);

    /// <summary>Called once for each job, at the instant it starts, expires or is rejected.</summary>
    public Action<SimulatedJob>? OnJob { get; set; }

    /// <summary>Told now and then, and at the end, how many jobs have arrived.</summary>
    public IProgress<long>? Progress { get; set; }
}
