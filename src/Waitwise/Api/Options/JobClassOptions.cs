namespace Waitwise;

/// <summary>Settings for one class of work.</summary>
public sealed class JobClassOptions
{
    /// <summary>The bound on the class's mean wait, which excludes run time. Without one the class is best effort.</summary>
    public TimeSpan? TargetWait { get; set; }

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
}
