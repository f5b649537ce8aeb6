namespace Waitwise.Simulation;

/// <summary>What one class got over a whole run.</summary>
public sealed class ClassResult
{
    private readonly ClassSnapshot _final;

    internal ClassResult(ClassSnapshot final, int mostWaiting) => (_final, MostWaiting) = (final, mostWaiting);

    /// <summary>The class's name.</summary>
    public string Name => _final.Name;

    /// <summary>The bound on the mean wait, or null for a best-effort class.</summary>
    public TimeSpan? TargetWait => _final.TargetWait;

    /// <summary>The jobs that ran.</summary>
    public long Jobs => _final.Completed;

    /// <summary>The jobs that found the class full.</summary>
    public long Rejected => _final.Rejected;

    /// <summary>The jobs that waited for <see cref="JobClassOptions.MaxWait"/> and never ran.</summary>
    public long Expired => _final.Expired;

    /// <summary>All time waited, by expired jobs too, divided by the jobs that ran.</summary>
    public TimeSpan MeanWait => _final.MeanWait;

    /// <summary>The median wait of the jobs that ran, within 1.6%.</summary>
    public TimeSpan P50Wait => _final.P50Wait;

    /// <summary>The 95th percentile of the same waits.</summary>
    public TimeSpan P95Wait => _final.P95Wait;

    /// <summary>The 99th percentile of the same waits.</summary>
    public TimeSpan P99Wait => _final.P99Wait;

    /// <summary>The most jobs that waited at once: the least <see cref="JobClassOptions.Capacity"/> that would have held them.</summary>
    public int MostWaiting { get; }

    /// <summary>Whether the mean wait is within the target, or there is no target. Rejected jobs do not count against it.</summary>
    public bool MeetsTarget => !(MeanWait > TargetWait);
}
