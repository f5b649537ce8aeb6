using Waitwise.Nats.Consuming;

namespace Waitwise.Nats.Benchmarks;

/// <summary>The same jobs through nodes that each decide alone, and through one queue shared by all their workers.</summary>
internal static class CostOfNotCoordinating
{
    private const int Jobs = 1_000_000;
    private const double RoundTrip = 0.0005;

    public static void Run()
    {
        Console.WriteLine($"{Jobs:N0} jobs a row, round trip {RoundTrip * 1000} ms. Mean waits in ms, as tight / loose.");
        Console.WriteLine("| Nodes × workers | Prefetch | Mean size | Load | Targets | Nodes decide | One shared queue |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        Row(nodes: 1);
        Row(nodes: 3);
        Row(nodes: 10);
        Row(nodes: 100);
        Row(nodes: 1000);
        Row(nodes: 100, prefetch: 1);
        Row(nodes: 100, prefetch: 16);
        Row(nodes: 100, workers: 8);
        Row(nodes: 100, load: 0.99);
        Row(nodes: 100, flooded: Traffic.Tight);
        Row(nodes: 100, flooded: Traffic.Loose);
        Row(nodes: 100, meanSize: 0.001);
        Row(nodes: 100, meanSize: 0.0001);
        Row(nodes: 100, meanSize: 0.0001, prefetch: 16);
    }

    private static void Row(int nodes, int workers = 1, int? prefetch = null, double meanSize = 0.01, double load = Traffic.Load, int? flooded = null)
    {
        var usual = Traffic.Generate(Jobs, nodes * workers, meanSize, load);
        var jobs = flooded is null ? usual : Traffic.Flood(usual, flooded.Value);
        int held = prefetch ?? Puller.DefaultPrefetch(workers);
        double[] alone = SimulatedFleet.Run(jobs, Traffic.Describe(new(), PolicyKind.Adaptive, workers, meanSize), nodes, held, RoundTrip);
        double[] shared = SimulatedFleet.RunShared(jobs, Traffic.Describe(new(), PolicyKind.Adaptive, nodes * workers, meanSize));
        Console.WriteLine(
            $"| {nodes} × {workers} | {held} | {meanSize * 1000} ms | {load}{(flooded is null ? "" : $", {Traffic.Names[flooded.Value]} flooded")} " +
            $"| {Pair([.. Traffic.Targets.Select(target => target * meanSize * 1000)])} " +
            $"| {Pair(Traffic.MeanWaits(jobs, alone))} | {Pair(Traffic.MeanWaits(jobs, shared))} |");
    }

    private static string Pair(double[] byClass) => $"{byClass[Traffic.Tight]:0.00} / {byClass[Traffic.Loose]:0.00}";
}
