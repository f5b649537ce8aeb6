namespace Waitwise.Simulation;

/// <summary>Whether a simulated job ran.</summary>
public enum JobFate
{
    /// <summary>It was given a worker.</summary>
    Ran,

    /// <summary>It waited for its class's <see cref="JobClassOptions.MaxWait"/>.</summary>
    Expired,

    /// <summary>It found its class at <see cref="JobClassOptions.Capacity"/>, or its key at <see cref="JobClassOptions.CapacityPerKey"/>.</summary>
    Rejected,
}
