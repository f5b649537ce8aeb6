namespace Waitwise;

/// <summary>Settings for one class of work.</summary>
public sealed class JobClassOptions
{
    /// <summary>
    /// The bound on the class's mean wait, or on its <see cref="TargetPercentile"/>. A wait excludes run time.
    /// Without a target the class is best effort.
    /// </summary>
    public TimeSpan? TargetWait { get; set; }

    /// <summary>
    /// The percentage of jobs that should start within <see cref="TargetWait"/>, such as 95 or 99.9: above 1 and below 100.
    /// Without it, <see cref="TargetWait"/> bounds the mean wait.
    /// </summary>
    public double? TargetPercentile { get; set; }

    /// <summary>The weight c in the penalty c·W²/2 on the class's mean wait W, in seconds.</summary>
    public double? PenaltyWeight { get; set; }

    /// <summary>
    /// A penalty on the class's mean wait in seconds, in place of <see cref="PenaltyWeight"/>. It must be
    /// convex, nondecreasing and quick: it runs while the dispatcher chooses the next job.
    /// </summary>
    public Func<double, double>? Penalty { get; set; }

    /// <summary>Jobs per second, for the paper's policies. Estimated when absent.</summary>
    public double? ArrivalRate { get; set; }

    /// <summary>The mean run time at speed 1, for the paper's policies. Estimated when absent.</summary>
    public TimeSpan? MeanSize { get; set; }

    /// <summary>The standard deviation of size divided by its mean, for the paper's policies. Estimated when absent.</summary>
    public double? SizeCv { get; set; }

    /// <summary>The most jobs that may wait in the class. The default is 10,000.</summary>
    public int Capacity { get; set; } = 10_000;

    /// <summary>A job that has waited this long expires instead of running.</summary>
    public TimeSpan? MaxWait { get; set; }

    /// <summary>A job that has run this long has its token cancelled.</summary>
    public TimeSpan? RunTimeout { get; set; }

    /// <summary>The most workers that the class may hold at once. Without it the class may hold them all.</summary>
    public int? MaxWorkers { get; set; }

    /// <summary>
    /// The most workers that one key may hold in the class. At 1, a key's jobs run one at a time, in order.
    /// Jobs with no key share one.
    /// </summary>
    public int? MaxWorkersPerKey { get; set; }

    /// <summary>The most jobs of one key that may wait in the class. Without it one key may fill the whole <see cref="Capacity"/>.</summary>
    public int? CapacityPerKey { get; set; }
}
