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
        options.MaxWorkers ?? int.MaxValue);

    private static double Bound(TimeSpan? time) => time?.TotalSeconds ?? double.PositiveInfinity;
}
