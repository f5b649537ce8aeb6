using System.Diagnostics;

namespace Waitwise.Benchmarks;

/// <summary>The benchmarks behind the ratios that the project holds itself to.</summary>
/// <remarks>
/// BenchmarkDotNet runs one case after another, and a shared machine can change speed by half in between.
/// <see cref="Alternate"/> runs the same cases in turn, a batch each, so that a drift slows both sides of a ratio.
/// </remarks>
internal static class Marks
{
    public const string Category = "Marks";

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan Measured = TimeSpan.FromSeconds(2.5);

    public static void Alternate()
    {
        using (var free = new FreeWorker())
        {
            Compare("A free worker", FreeWorker.Leases, () => free.ConcurrencyLimiter().Wait(), ("lease", () => free.Lease().Wait()));
        }

        foreach (int workers in (int[])[1, 8, 64])
        {
            using var callers = new Callers { Workers = workers };
            callers.Start();
            Compare($"128 callers, Workers = {workers}", Callers.Jobs, callers.ConcurrencyLimiter, ("lease", callers.Lease), ("RunAsync", callers.RunAsync));
        }

        foreach (int producers in (int[])[1, 2, 8])
        {
            using var throughput = new Throughput { Producers = producers };
            Compare($"Producers = {producers}", Throughput.Jobs, throughput.PrioritizedChannel, ("TryEnqueue", throughput.Waitwise));
        }

        using (var keys = new Keys())
        {
            Compare("Keys", Keys.Jobs, keys.NoKeys, ("10", keys.TenKeys), ("100,000", keys.HundredThousandKeys));
        }

        Compare(
            "Mean targets, no listener",
            () => TimeAlone(scaling => scaling.Start2Classes()),
            ("percentile targets", () => TimeAlone(scaling => scaling.StartPercentileTargets())),
            ("OpenTelemetry", () => TimeAlone(scaling => scaling.StartMetrics())));
    }

    // A listener hears every dispatcher in the process, so each of these has the process to itself.
    private static double TimeAlone(Action<Scaling> start)
    {
        using var scaling = new Scaling();
        start(scaling);
        scaling.Run();
        return Time(scaling.Run, Scaling.Jobs);
    }

    private static double Time(Action batch, int jobs)
    {
        long start = Stopwatch.GetTimestamp();
        batch();
        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / jobs;
    }

    private static void Compare(string title, int jobs, Action peer, params (string Name, Action Batch)[] cases) =>
        Compare(title, () => Time(peer, jobs), [.. cases.Select(c => (c.Name, (Func<double>)(() => Time(c.Batch, jobs))))]);

    private static void Compare(string title, Func<double> peer, params (string Name, Func<double> Time)[] cases)
    {
        List<(double Peer, double[] Cases)> rounds = [];
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp + Measured || rounds.Count == 0;)
        {
            bool isWarm = clock.Elapsed >= WarmUp;
            var round = (peer(), Array.ConvertAll(cases, c => c.Time()));
            if (isWarm)
            {
                rounds.Add(round);
            }
        }

        Console.WriteLine($"{title}: the peer takes {Quartiles(rounds.Select(round => round.Peer))[1]:0} ns, over {rounds.Count} rounds");
        foreach (var (index, (name, _)) in cases.Index())
        {
            double time = Quartiles(rounds.Select(round => round.Cases[index]))[1];
            double[] ratio = Quartiles(rounds.Select(round => round.Cases[index] / round.Peer));
            Console.WriteLine($"  {name}: {time:0} ns, ratio {ratio[1]:0.00} (quartiles {ratio[0]:0.00} and {ratio[2]:0.00})");
        }
    }

    private static double[] Quartiles(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return [sorted[sorted.Length / 4], sorted[sorted.Length / 2], sorted[sorted.Length * 3 / 4]];
    }
}
