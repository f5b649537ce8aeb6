using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation;

/// <summary>A distribution of job sizes. A size is the run time at speed 1.</summary>
public sealed class JobSizes
{
    private readonly double _scale;
    private readonly double _shape;

    private JobSizes(SizeDistribution distribution, TimeSpan mean, double cv, double scale, double shape = 0)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(mean, TimeSpan.Zero);
        Distribution = distribution;
        Mean = mean;
        Cv = cv;
        _scale = scale;
        _shape = shape;
    }

    /// <summary>The mean size.</summary>
    public TimeSpan Mean { get; }

    /// <summary>The standard deviation divided by the mean. It is infinite for a Pareto shape of 2 or less.</summary>
    public double Cv { get; }

    internal SizeDistribution Distribution { get; }

    /// <summary>Exponential sizes: most jobs are short, and a few take several times the mean.</summary>
    /// <param name="mean">The mean size.</param>
    public static JobSizes Exponential(TimeSpan mean) => new(SizeDistribution.Exponential, mean, 1, mean.TotalSeconds);

    /// <summary>Jobs that all have one size.</summary>
    /// <param name="size">That size.</param>
    public static JobSizes Deterministic(TimeSpan size) => new(SizeDistribution.Deterministic, size, 0, size.TotalSeconds);

    /// <summary>Lognormal sizes.</summary>
    /// <param name="mean">The mean size.</param>
    /// <param name="cv">The standard deviation divided by the mean, from 0 to 1,000.</param>
    public static JobSizes Lognormal(TimeSpan mean, double cv)
    {
        if (cv is not (>= 0 and <= 1000))
        {
            throw new ArgumentOutOfRangeException(nameof(cv), cv, "Must be from 0 to 1000.");
        }

        double spread = 1 + (cv * cv);
        return new(SizeDistribution.Lognormal, mean, cv, mean.TotalSeconds / Math.Sqrt(spread), Math.Sqrt(Math.Log(spread)));
    }

    /// <summary>Pareto sizes, which have a heavy tail.</summary>
    /// <param name="mean">The mean size.</param>
    /// <param name="shape">The tail's exponent, above 1. At 2 or less the mean wait grows without bound as a run gets longer.</param>
    public static JobSizes Pareto(TimeSpan mean, double shape)
    {
        if (shape is not (> 1 and < double.PositiveInfinity))
        {
            throw new ArgumentOutOfRangeException(nameof(shape), shape, "Must be finite and above 1.");
        }

        double cv = shape > 2 ? 1 / Math.Sqrt(shape * (shape - 2)) : double.PositiveInfinity;
        return new(SizeDistribution.Pareto, mean, cv, mean.TotalSeconds * (shape - 1) / shape, 1 / shape);
    }

    /// <summary>Sizes spread evenly over a range.</summary>
    /// <param name="min">The least size, at least 0.</param>
    /// <param name="max">The greatest size.</param>
    public static JobSizes Uniform(TimeSpan min, TimeSpan max)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(min, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(max, min);
        var mean = min + ((max - min) / 2);
        return new(SizeDistribution.Uniform, mean, (max - min) / mean / Math.Sqrt(12), min.TotalSeconds, (max - min).TotalSeconds);
    }

    internal double Draw(ref RandomStream random) => Distribution switch
    {
        SizeDistribution.Exponential => _scale * random.NextExponential(),
        SizeDistribution.Deterministic => _scale,
        SizeDistribution.Lognormal => _scale * Math.Exp(_shape * random.NextNormal()),
        SizeDistribution.Pareto => _scale * Math.Exp(_shape * random.NextExponential()),
        _ => _scale + (_shape * random.NextUniform()),
    };
}
