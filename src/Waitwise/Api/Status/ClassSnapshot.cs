namespace Waitwise;

/// <summary>One class at one instant. Counts run from the dispatcher's creation.</summary>
/// <remarks><see cref="Accepted"/> equals <see cref="Waiting"/> plus <see cref="Running"/> plus the five outcomes.</remarks>
public sealed record ClassSnapshot
{
    /// <summary>The class's name.</summary>
    public required string Name { get; init; }

    /// <summary>The bound on the mean wait or on <see cref="TargetPercentile"/> of the waits, or null for a best-effort class.</summary>
    public TimeSpan? TargetWait { get; init; }

    /// <summary>The percentage of jobs that should start within <see cref="TargetWait"/>, such as 95, or null for a target on the mean.</summary>
    public double? TargetPercentile { get; init; }

    /// <summary>Whether the class is on target now.</summary>
    public TargetStatus Status { get; init; }

    /// <summary>Why it is not.</summary>
    public MissReason MissReason { get; init; }

    /// <summary>How long a best-effort class has had jobs waiting and started none, once that is long enough to report. Otherwise null.</summary>
    public TimeSpan? StarvedFor { get; init; }

    /// <summary>Whether the policy is keeping a worker free for this class, because long jobs would otherwise hold them all.</summary>
    public bool IsWorkerKept { get; init; }

    /// <summary>The place in the current order; 0 is served first.</summary>
    public int Rank { get; init; }

    /// <summary>The waiting beyond the target that the policy holds against the class.</summary>
    /// <remarks>It is negative for credit, and zero under a policy that keeps no debt.</remarks>
    public TimeSpan Debt { get; init; }

    /// <summary>All time waited, by expired and cancelled jobs too, divided by the jobs that started.</summary>
    public TimeSpan MeanWait { get; init; }

    /// <summary>The mean wait of recent jobs, including those that still wait. For a target on the mean, <see cref="Status"/> follows it.</summary>
    public TimeSpan RecentMeanWait { get; init; }

    /// <summary>For a percentile target, the jobs that started within <see cref="TargetWait"/>. Otherwise 0.</summary>
    public long OnTime { get; init; }

    /// <summary>For a percentile target, the jobs that expired or waited past <see cref="TargetWait"/>, including those that still wait. Otherwise 0.</summary>
    public long Late { get; init; }

    /// <summary>For a percentile target, the share from 0 to 1 that <see cref="OnTime"/> has of itself and <see cref="Late"/>; 1 with no jobs.</summary>
    public double? WithinTarget => TargetPercentile is null ? null : 1 - (Late / (double)Math.Max(1, OnTime + Late));

    /// <summary>The same share among recent jobs. For a percentile target, <see cref="Status"/> follows it.</summary>
    public double? RecentWithinTarget { get; init; }

    /// <summary>The median wait of all jobs that started, within 1.6%.</summary>
    public TimeSpan P50Wait { get; init; }

    /// <summary>The 95th percentile of the same waits.</summary>
    public TimeSpan P95Wait { get; init; }

    /// <summary>The 99th percentile of the same waits.</summary>
    public TimeSpan P99Wait { get; init; }

    /// <summary>How long the oldest waiting job has waited.</summary>
    public TimeSpan OldestAge { get; init; }

    /// <summary>The most jobs that may wait.</summary>
    public int Capacity { get; init; }

    /// <summary>The jobs waiting in this process.</summary>
    public int Waiting { get; init; }

    /// <summary>This node's share of the jobs last seen waiting in a broker. The sum over nodes estimates the whole.</summary>
    public long RemoteBacklog { get; init; }

    /// <summary>The jobs running.</summary>
    public int Running { get; init; }

    /// <summary>How long the oldest of those has been running, or zero.</summary>
    public TimeSpan LongestRun { get; init; }

    /// <summary>What that job is, such as the name of its method, if that is known. It holds none of the job's data.</summary>
    public string? LongestRunningJob { get; init; }

    /// <summary>The keys with a job waiting or running, or 0 in a class that uses no keys.</summary>
    public int ActiveKeys { get; init; }

    /// <summary>Up to five of them, the one with the most work waiting first.</summary>
    public IReadOnlyList<KeySnapshot> HeaviestKeys { get; init; } = [];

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
