using Waitwise.Simulation;

namespace Waitwise.Experiments.Contest;

/// <summary>Three classes with easy targets, of which one is flooded for a time.</summary>
internal sealed record FloodCase(Traffic Traffic, TimeSpan[] Targets, string Flooded, double DrainedAt)
{
    private const double Start = 300;
    private const double SustainedFor = 400;
    private const double Settling = 100;
    private const double Aftermath = 300;

    private static readonly (string Name, double Rate, double Size, double Target)[] Usual = [("fast", 15, 0.01, 0.1), ("mid", 5, 0.04, 0.5), ("bulk", 2.5, 0.1, 4)];

    public static (string Name, double Rate, double Size, double Target)[] DrawClasses(Random random) =>
        Array.ConvertAll(Usual, c => (c.Name, Rate: c.Rate * random.Uniform(0.7, 1.1), Size: c.Size * random.Uniform(0.8, 1.1), Target: c.Target * random.Uniform(0.9, 1.5)));

    public static FloodCase Draw(FloodKind kind, Random random)
    {
        var classes = DrawClasses(random);
        double spare = 1 - classes.Sum(c => c.Rate * c.Size);

        // No flood's jobs are longer than the last class's, which would block the first beyond the help of any order.
        var victim = classes[random.Next(classes.Length - (kind == FloodKind.SustainedLongJobs ? 1 : 0))];
        double size = kind == FloodKind.Sustained ? victim.Size : random.LogUniform(victim.Size * (kind == FloodKind.Dump ? 1 : 2), classes[^1].Size);
        double work = SustainedFor * (spare + random.Uniform(0.05, 0.5));
        double drainedAt = Start + (work / spare);

        var flood = kind == FloodKind.Dump
            ? Enumerable.Repeat(new TraceJob(Start, victim.Name, size), (int)(work / size))
            : Poisson(random, victim.Name, work / SustainedFor / size, size, Start, Start + SustainedFor);
        var jobs = classes.SelectMany(c => Poisson(random, c.Name, c.Rate, c.Size, 0, drainedAt + Settling + Aftermath)).Concat(flood);
        var traffic = new Traffic(Workload.FromJobs([.. jobs.OrderBy(job => job.Arrival)]), [.. classes.Select(c => c.Name)]);
        return new(traffic, [.. classes.Select(c => TimeSpan.FromSeconds(c.Target))], victim.Name, drainedAt);
    }

    /// <summary>Whether the others stay within 1.5 times their targets for the flood's first 400 s, and all are within target once it has drained.</summary>
    public bool IsContainedBy(PolicyKind policy)
    {
        var jobs = new List<SimulatedJob>();
        Traffic.Run(policy, Targets, [], new SimulationOptions { OnJob = jobs.Add });
        return Traffic.ClassNames.Zip(Targets, (name, target) =>
            (name == Flooded || MeanWait(name, Start, Start + SustainedFor) <= 1.5 * target.TotalSeconds)
            && MeanWait(name, DrainedAt + Settling, double.PositiveInfinity) <= target.TotalSeconds).All(safe => safe);

        double MeanWait(string name, double from, double to) => jobs.Where(job => job.ClassName == name && job.Arrival > from && job.Arrival <= to).Average(job => job.Wait);
    }

    public static IEnumerable<TraceJob> Poisson(Random random, string name, double rate, double meanSize, double from, double to)
    {
        for (double now = from + random.Exponential(1 / rate); now < to; now += random.Exponential(1 / rate))
        {
            yield return new TraceJob(now, name, random.Exponential(meanSize));
        }
    }
}
