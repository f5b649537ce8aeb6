using Waitwise.Simulation;

namespace Waitwise.Experiments.Contest;

/// <summary>A source of workloads at any load, and the range of loads at which its targets are contested.</summary>
internal sealed record Arena(string Name, double LeastLoad, double MostLoad, Func<Random, double, Traffic> Draw, JobTrace? Trace = null)
{
    private const int Jobs = 20_000;

    public static IReadOnlyList<Arena> Generated { get; } =
    [
        new("Steady", 0.7, 0.9, (random, load) => Generate(random, load, (name, rate, size) => ClassTraffic.Poisson(name, rate, JobSizes.Exponential(size)))),
        new("Bursty", 0.3, 0.7, (random, load) => Generate(random, load, (name, rate, size) =>
        {
            var burst = TimeSpan.FromSeconds(random.LogUniform(10, 100));
            return ClassTraffic.OnOff(name, rate, JobSizes.Exponential(size), burst, burst * random.LogUniform(0.5, 4));
        })),
        new("Heavy-tailed", 0.3, 0.7, (random, load) => Generate(random, load, (name, rate, size) =>
            ClassTraffic.Poisson(name, rate, JobSizes.Lognormal(size, random.LogUniform(1.5, 7))))),
    ];

    /// <exception cref="InvalidDataException">The trace leaves nothing to contest.</exception>
    public static Arena FromFile(FileInfo file)
    {
        var trace = JobTrace.Load(file.FullName);
        return trace.ClassNames.Count is >= 2 and <= 64 && HasLoad(trace)
            ? new(Path.GetFileNameWithoutExtension(file.Name), 0.3, 0.7, (_, load) => Replay(trace, load), trace)
            : throw new InvalidDataException($"{file.Name} must have from 2 to 64 classes, arrivals at two or more instants, and a job that takes time.");
    }

    /// <summary>Half of the trace from a random point on, so that its bursts fall elsewhere in the run.</summary>
    public Arena Halves() => this with
    {
        Name = $"{Name}, halves",
        Draw = (random, load) =>
        {
            var half = JobTrace.Create(Trace!.Skip(random.Next(Trace!.Count / 2)).Take(Trace.Count / 2));
            return Replay(half.ClassNames.Count >= 2 && HasLoad(half) ? half : Trace, load);
        },
    };

    private static bool HasLoad(JobTrace trace) => trace[^1].Arrival > 0 && trace.Any(job => job.Size > 0);

    private static Traffic Replay(JobTrace trace, double load) => new(Workload.FromTrace(trace, load), trace.ClassNames);

    /// <summary>Two to four classes, one job a second in all, with rates and sizes that differ up to tenfold.</summary>
    private static Traffic Generate(Random random, double load, Func<string, double, TimeSpan, ClassTraffic> describe)
    {
        var classes = Enumerable.Range(0, random.Next(2, 5)).Select(i => (Name: $"c{i}", Rate: random.LogUniform(1, 10), Size: random.LogUniform(1, 10))).ToList();
        double rate = classes.Sum(c => c.Rate);
        double meanSize = classes.Sum(c => c.Rate * c.Size) / rate;
        var traffic = classes.Select(c => describe(c.Name, c.Rate / rate, TimeSpan.FromSeconds(c.Size * load / meanSize)));
        return new(Workload.Generate(traffic, Jobs, random.Next()), [.. classes.Select(c => c.Name)]);
    }
}
