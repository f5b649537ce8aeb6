using System.Diagnostics;
using Waitwise.Nats.Tests.Support;

namespace Waitwise.Nats.Benchmarks;

/// <summary>
/// The same arrivals in real time through three nodes of one worker each, under Adaptive and under FIFO. The waits
/// are timed here, from just before each submission, and what the dispatchers believe is shown beside them.
/// </summary>
internal static class ThreeNodes
{
    public const int WarmUpJobs = 300;

    private const int Nodes = 3;
    private const double MeanSize = 0.01;

    public static async Task<bool> RunAsync(int count)
    {
        // Jobs sleep on their workers' threads, so that three nodes fit on any machine.
        ThreadPool.SetMinThreads(16, 16);
        await using var server = new NatsServer();
        await server.StartAsync();
        Arrival[] jobs = [.. Traffic.Generate(count, Nodes, MeanSize).Select(job => job with { Size = Math.Round(job.Size, 3) })];
        await RunAsync(server.Url, "warm-up", PolicyKind.Adaptive, jobs[..WarmUpJobs]);

        Console.WriteLine($"{count:N0} jobs of {MeanSize * 1000} ms at load {jobs.Sum(job => job.Size) / (Nodes * jobs[^1].Time):0.00}. Mean waits in ms.");
        Console.WriteLine("| | Tight | Loose |\n|---|---|---|");
        double[] targets = [.. Traffic.Targets.Select(target => target * MeanSize * 1000)];
        Print("Target", targets);
        Dictionary<PolicyKind, bool> isMet = [];
        foreach (var policy in new[] { PolicyKind.Adaptive, PolicyKind.Fifo })
        {
            var (timed, believed) = await RunAsync(server.Url, policy.ToString(), policy, jobs);
            Print($"{policy}", timed);
            Print($"{policy}, as the nodes measured it", believed);
            isMet[policy] = timed.Zip(targets).All(pair => pair.First <= pair.Second);
        }

        double[] shared = SimulatedFleet.RunShared(jobs, Traffic.Describe(new(), PolicyKind.Fifo, Nodes, MeanSize));
        Print("One FIFO queue with no broker, simulated", Traffic.MeanWaits(jobs, shared));
        return isMet[PolicyKind.Adaptive] && !isMet[PolicyKind.Fifo];
    }

    private static void Print(string row, double[] byClass) => Console.WriteLine($"| {row} | {byClass[Traffic.Tight]:0.0} | {byClass[Traffic.Loose]:0.0} |");

    private static async Task<(double[] Timed, double[] Believed)> RunAsync(string url, string stream, PolicyKind policy, Arrival[] jobs)
    {
        long[] submitted = new long[jobs.Length];
        double[] timed = new double[jobs.Length];
        double[] believed = new double[jobs.Length];
        using var unfinished = new CountdownEvent(jobs.Length);
        void Configure(WaitwiseOptions options) => Traffic.Describe(options, policy, workers: 1, MeanSize);
        void Handle(Item item)
        {
            timed[item.Id] = Stopwatch.GetElapsedTime(submitted[item.Id]).TotalSeconds;
            believed[item.Id] = JobContext.Current!.Value.Wait.TotalSeconds;
            Thread.Sleep((int)Math.Round(jobs[item.Id].Size * 1000));
            unfinished.Signal();
        }

        await using var first = await BenchmarkNode.StartAsync(url, stream, Configure, Handle);
        await using var second = await BenchmarkNode.StartAsync(url, stream, Configure, Handle);
        await using var third = await BenchmarkNode.StartAsync(url, stream, Configure, Handle);
        await using var producer = await BenchmarkNode.StartAsync(url, stream, Configure);
        await Task.Delay(TimeSpan.FromSeconds(0.5));

        // No submission waits for the one before it, so a slow fleet cannot slow the arrivals.
        List<Task> submissions = [];
        var clock = Stopwatch.StartNew();
        foreach (var (id, job) in jobs.Index())
        {
            Thread.Sleep(Math.Max(0, (int)Math.Round((job.Time - clock.Elapsed.TotalSeconds) * 1000)));
            submitted[id] = Stopwatch.GetTimestamp();
            submissions.Add(producer.Queue.EnqueueAsync(new Item(id, job.Class)).AsTask());
        }

        await Task.WhenAll(submissions);
        return unfinished.Wait(TimeSpan.FromSeconds(30))
            ? (Traffic.MeanWaits(jobs, timed), Traffic.MeanWaits(jobs, believed))
            : throw new TimeoutException($"{unfinished.CurrentCount} jobs did not finish.");
    }
}
