namespace Waitwise.Nats.Benchmarks;

/// <summary>One job of a generated workload. Times are seconds.</summary>
internal readonly record struct Arrival(double Time, int Class, double Size);

/// <summary>Poisson arrivals of exponential size in two classes, 30% of them in the one with the tight target.</summary>
internal static class Traffic
{
    public const int Loose = 0;
    public const int Tight = 1;
    public const double Load = 0.9;

    /// <summary>In ordinal order, as the scheduler numbers its classes.</summary>
    public static readonly string[] Names = ["loose", "tight"];

    /// <summary>The targets as multiples of the mean size. One worker alone can just meet them.</summary>
    public static readonly double[] Targets = [25, 2];

    public static Arrival[] Generate(int jobs, int workers, double meanSize, double load = Load)
    {
        var random = new Random(1);
        double time = 0;
        double Draw(double mean) => -mean * Math.Log(1 - random.NextDouble());
        return [.. Enumerable.Range(0, jobs)
            .Select(_ => new Arrival(time += Draw(meanSize / (load * workers)), random.NextDouble() < 0.3 ? Tight : Loose, Draw(meanSize)))];
    }

    /// <summary>Adds a burst to one class halfway through: 5% more jobs, at five times the usual total rate.</summary>
    public static Arrival[] Flood(Arrival[] jobs, int jobClass) =>
        [.. jobs.Concat(jobs.Take(jobs.Length / 20).Select(job => job with { Time = (jobs[^1].Time / 2) + (job.Time / 5), Class = jobClass }))
            .OrderBy(job => job.Time)];

    public static WaitwiseOptions Describe(WaitwiseOptions options, PolicyKind policy, int workers, double meanSize)
    {
        (options.Policy, options.Workers) = (policy, workers);
        foreach (var (name, target) in Names.Zip(Targets))
        {
            options.AddClass(name, TimeSpan.FromSeconds(target * meanSize));
        }

        return options;
    }

    /// <summary>The mean wait of each class, in milliseconds.</summary>
    public static double[] MeanWaits(Arrival[] jobs, double[] waits) =>
        [.. Enumerable.Range(0, Names.Length).Select(jobClass => 1000 * waits.Where((_, job) => jobs[job].Class == jobClass).Average())];
}
