namespace Waitwise;

/// <summary>One class at one instant. Counts run from the dispatcher's creation.</summary>
/// <remarks><see cref="Accepted"/> equals <see cref="Waiting"/> plus <see cref="Running"/> plus the five outcomes.</remarks>
public sealed record ClassSnapshot
{
    /// <summary>The class's name.</summary>
    public required string Name { get; init; }

    /// <summary>The bound on the mean wait, or null for a best-effort class.</summary>
    public TimeSpan? TargetWait { get; init; }

    /// <summary>Whether the class is on target now.</summary>
    public TargetStatus Status { get; init; }

    /// <summary>Why it is not.</summary>
    public MissReason MissReason { get; init; }

    /// <summary>The place in the current order; 0 is served first.</summary>
    public int Rank { get; init; }

    /// <summary>The waiting beyond the target that the policy holds against the class. Negative for credit, and zero under a policy that keeps no debt.</summary>
    public TimeSpan Debt { get; init; }

    /// <summary>All time waited, by expired and cancelled jobs too, divided by the jobs that started.</summary>
    public TimeSpan MeanWait { get; init; }

    /// <summary>The mean wait of recent jobs, including those that still wait. <see cref="Status"/> follows it.</summary>
    public TimeSpan RecentMeanWait { get; init; }

    /// <summary>The median wait of all jobs that started, within 1.6%.</summary>
    public TimeSpan P50Wait { get; init; }

    /// <summary>The 95th percentile of the same waits.</summary>
    public TimeSpan P95Wait { get; init; }

    /// <summary>The 99th percentile of the same waits.</summary>
    public TimeSpan P99Wait { get; init; }

    /// <summary>How long the next job in line has waited.</summary>
    public TimeSpan OldestAge { get; init; }

    /// <summary>The most jobs that may wait.</summary>
    public int Capacity { get; init; }

    /// <summary>The jobs waiting in this process.</summary>
    public int Waiting { get; init; }

    /// <summary>This node's share of the jobs last seen waiting in a broker. The sum over nodes estimates the whole.</summary>
    public long RemoteBacklog { get; init; }

    /// <summary>The jobs running.</summary>
    public int Running { get; init; }

    /// <summary>The running jobs that have ignored their run timeout.</summary>
    public int Stuck { get; init; }

    /// <summary>The jobs that were let into the queue.</summary>
    public long Accepted { get; init; }

    /// <summary>The jobs that were refused because the class was full or the dispatcher had stopped.</summary>
    public long Rejected { get; init; }

    /// <summary>The jobs that ended as <see cref="JobOutcome.Completed"/>.</summary>
    public long Completed { get; init; }

    /// <summary>The jobs that ended as <see cref="JobOutcome.Failed"/>.</summary>
    public long Failed { get; init; }

    /// <summary>The jobs that ended as <see cref="JobOutcome.Cancelled"/>.</summary>
    public long Cancelled { get; init; }

    /// <summary>The jobs that ended as <see cref="JobOutcome.Expired"/>.</summary>
    public long Expired { get; init; }

    /// <summary>The jobs that ended as <see cref="JobOutcome.HandedBack"/>.</summary>
    public long HandedBack { get; init; }
}
