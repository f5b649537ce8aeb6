namespace Waitwise.Simulation;

/// <summary>How one class's jobs arrive, and how large they are. It is immutable.</summary>
public sealed class ClassTraffic
{
    /// <summary>Each silent burst costs time to generate, so there must not be too many for each job.</summary>
    internal const double FewestJobsPerBurst = 0.001;
    internal const double LeastRate = 1e-9;
    internal const double GreatestRate = 1e9;

    private ClassTraffic(string className, double rate, JobSizes sizes, TimeSpan onTime, TimeSpan offTime)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(className);
        ArgumentNullException.ThrowIfNull(sizes);
        if (rate is not (>= LeastRate and <= GreatestRate))
        {
            throw new ArgumentOutOfRangeException(nameof(rate), rate, "Must be from 1e-9 to 1e9.");
        }

        ClassName = className;
        Rate = rate;
        Sizes = sizes;
        OnTime = onTime.TotalSeconds;
        OffTime = offTime.TotalSeconds;
    }

    /// <summary>The class that the jobs belong to.</summary>
    public string ClassName { get; }

    /// <summary>Jobs per second, in the long run.</summary>
    public double Rate { get; }

    /// <summary>The distribution of their sizes.</summary>
    public JobSizes Sizes { get; }

    internal double OnTime { get; }

    internal double OffTime { get; }

    internal bool IsPoisson => OffTime == 0;

    /// <summary>Jobs that arrive independently, at a steady rate.</summary>
    /// <param name="className">The class.</param>
    /// <param name="rate">Jobs per second.</param>
    /// <param name="sizes">Their sizes.</param>
    public static ClassTraffic Poisson(string className, double rate, JobSizes sizes) => new(className, rate, sizes, TimeSpan.Zero, TimeSpan.Zero);

    /// <summary>Bursts of Poisson arrivals with silences between them. Both last an exponential time.</summary>
    /// <param name="className">The class.</param>
    /// <param name="rate">Jobs per second over bursts and silences together.</param>
    /// <param name="sizes">Their sizes.</param>
    /// <param name="onTime">The mean length of a burst.</param>
    /// <param name="offTime">The mean length of a silence.</param>
    public static ClassTraffic OnOff(string className, double rate, JobSizes sizes, TimeSpan onTime, TimeSpan offTime)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(onTime, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(offTime, TimeSpan.Zero);
        var traffic = new ClassTraffic(className, rate, sizes, onTime, offTime);
        return rate * (traffic.OnTime + traffic.OffTime) >= FewestJobsPerBurst
            ? traffic
            : throw new ArgumentOutOfRangeException(nameof(rate), rate, "Must give at least one job in a thousand bursts.");
    }
}
