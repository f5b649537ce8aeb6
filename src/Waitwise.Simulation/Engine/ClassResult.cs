using Waitwise.Policies;

namespace Waitwise.Simulation;

/// <summary>What one class got over a whole run.</summary>
public sealed class ClassResult
{
    // Dividing a percentile such as 99.9 by 100 can round up, past a share that equals it.
    private const double Rounding = 1e-14;

    private readonly ClassSnapshot _final;

    internal ClassResult(ClassSnapshot final, ClassState accounts, int mostWaiting)
    {
        _final = final;
        MostWaiting = mostWaiting;
        TargetPercentile = accounts.TargetPercentile;
        if (accounts.HasTarget)
        {
            WithinTarget = accounts.Judged == 0 ? 1 : (double)(accounts.Judged - accounts.Late) / accounts.Judged;
        }
    }

    /// <summary>The class's name.</summary>
    public string Name => _final.Name;

    /// <summary>The bound on the mean wait or on <see cref="TargetPercentile"/> of the waits, or null for a best-effort class.</summary>
    public TimeSpan? TargetWait => _final.TargetWait;

    /// <summary>The percentage of jobs that should wait no longer than <see cref="TargetWait"/>, or null for a target on the mean.</summary>
    public double? TargetPercentile { get; }

    /// <summary>
    /// The exact share of jobs, from 0 to 1, that waited no longer than <see cref="TargetWait"/>, or null for a best-effort class.
    /// A job that expired counts as late, and one that was rejected is not counted.
    /// </summary>
    public double? WithinTarget { get; }

    /// <summary>The jobs that ran.</summary>
    public long Jobs => _final.Completed;

    /// <summary>The jobs that found the class, or their key, full.</summary>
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

    /// <summary>Whether the mean wait or the percentile is within the target, or there is no target. Rejected jobs do not count against it.</summary>
    public bool MeetsTarget => TargetPercentile is { } percentile ? WithinTarget >= (percentile / 100) - Rounding : !(MeanWait > TargetWait);
}
