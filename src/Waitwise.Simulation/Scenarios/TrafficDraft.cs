using System.Globalization;
using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Scenarios;

/// <summary>One class of a generated workload as the user gave it, before it is checked.</summary>
internal sealed class TrafficDraft
{
    private const double DefaultShape = 2.5;

    public double? Rate { get; set; }

    public TimeSpan? MeanSize { get; set; }

    public SizeDistribution? Distribution { get; set; }

    public double? SizeCv { get; set; }

    public double? Shape { get; set; }

    public TimeSpan? MinSize { get; set; }

    public TimeSpan? OnTime { get; set; }

    public TimeSpan? OffTime { get; set; }

    /// <summary>Returns null after adding to the errors.</summary>
    public ClassTraffic? Complete(string name, List<string> errors)
    {
        int known = errors.Count;
        var distribution = Distribution ?? SizeCv switch
        {
            null or 1 => SizeDistribution.Exponential,
            0 => SizeDistribution.Deterministic,
            _ => SizeDistribution.Lognormal,
        };
        Check("Rate", Rate, Rate is >= ClassTraffic.LeastRate and <= ClassTraffic.GreatestRate, "jobs per second, from 1e-9 to 1e9");
        Check("MeanSize", MeanSize, MeanSize > TimeSpan.Zero && MeanSize <= TimeSpan.FromDays(36_500), "from 0.1us to 36500d");
        Check("SizeCv", SizeCv, SizeCv is null || Distribution is null or SizeDistribution.Lognormal, "absent unless Distribution is Lognormal");
        Check("SizeCv", SizeCv, SizeCv is null or (>= 0 and <= 1000), "from 0 to 1000");
        Check("Shape", Shape, Shape is null || (distribution == SizeDistribution.Pareto && Shape > 1), "above 1, and absent unless Distribution is Pareto");
        Check(
            "MinSize",
            MinSize,
            MinSize is null || (distribution == SizeDistribution.Uniform && MinSize >= TimeSpan.Zero && !(MinSize > MeanSize)),
            "from 0s to MeanSize, and absent unless Distribution is Uniform");
        if ((OnTime ?? OffTime) is not null)
        {
            Check("OnTime", OnTime, OnTime > TimeSpan.Zero, "above 0s for bursty arrivals");
            Check("OffTime", OffTime, OffTime > TimeSpan.Zero, "above 0s for bursty arrivals");
            Check(
                "Rate",
                Rate,
                !(Rate * (OnTime?.TotalSeconds + OffTime?.TotalSeconds) < ClassTraffic.FewestJobsPerBurst),
                "enough for one job in a thousand bursts");
        }

        if (string.IsNullOrWhiteSpace(name))
        {
            errors.Add("Workload:Classes has a class with no name; give it one.");
        }

        if (errors.Count > known || (Rate, MeanSize) is not ({ } rate, { } mean))
        {
            return null;
        }

        var sizes = distribution switch
        {
            SizeDistribution.Deterministic => JobSizes.Deterministic(mean),
            SizeDistribution.Lognormal => JobSizes.Lognormal(mean, SizeCv ?? 1),
            SizeDistribution.Pareto => JobSizes.Pareto(mean, Shape ?? DefaultShape),
            SizeDistribution.Uniform => JobSizes.Uniform(MinSize ?? TimeSpan.Zero, mean + mean - (MinSize ?? TimeSpan.Zero)),
            _ => JobSizes.Exponential(mean),
        };
        return (OnTime, OffTime) is ({ } on, { } off) ? ClassTraffic.OnOff(name, rate, sizes, on, off) : ClassTraffic.Poisson(name, rate, sizes);

        void Check(string key, object? value, bool valid, string allowed)
        {
            // A value that could not be read is null here, and has an error already.
            string path = $"Workload:Classes:{Spelling.Quote(name)[1..^1]}:{key} is ";
            if (!valid && !errors.Exists(error => error.StartsWith(path, StringComparison.Ordinal)))
            {
                string shown = value is TimeSpan time ? Duration.Format(time) : Convert.ToString(value ?? "missing", CultureInfo.InvariantCulture)!;
                errors.Add($"{path}{shown}; it must be {allowed}.");
            }
        }
    }
}
