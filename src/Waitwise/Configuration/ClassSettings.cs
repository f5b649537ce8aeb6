namespace Waitwise.Configuration;

/// <summary>A validated, immutable copy of <see cref="JobClassOptions"/>. Times are seconds, and an absent bound is infinity.</summary>
internal sealed record ClassSettings(
    string Name,
    double TargetWait,
    double? PenaltyWeight,
    Func<double, double>? Penalty,
    double? ArrivalRate,
    double? MeanSize,
    double? SizeCv,
    int Capacity,
    double MaxWait,
    double RunTimeout,
    int MaxWorkers)
{
    /// <summary>The percentage of jobs that should wait no longer than <see cref="TargetWait"/>, or null for a target on the mean.</summary>
    public double? TargetPercentile { get; init; }

    /// <summary>The share of jobs that may be late, or 0 for a target on the mean.</summary>
    public double LateAllowance => TargetPercentile is { } percentile ? (100 - percentile) / 100 : 0;

    public int MaxWorkersPerKey { get; init; } = int.MaxValue;

    public int CapacityPerKey { get; init; } = int.MaxValue;

    public static ClassSettings From(string name, JobClassOptions options) => new(
        name,
        Bound(options.TargetWait),
        options.PenaltyWeight,
        options.Penalty,
        options.ArrivalRate,
        options.MeanSize?.TotalSeconds,
        options.SizeCv,
        options.Capacity,
        Bound(options.MaxWait),
        Bound(options.RunTimeout),
        options.MaxWorkers ?? int.MaxValue)
    {
        TargetPercentile = options.TargetPercentile,
        MaxWorkersPerKey = options.MaxWorkersPerKey ?? int.MaxValue,
        CapacityPerKey = options.CapacityPerKey ?? int.MaxValue,
    };

    private static double Bound(TimeSpan? time) => time?.TotalSeconds ?? double.PositiveInfinity;
}
