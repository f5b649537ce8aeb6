using System.Diagnostics;
using Waitwise;
using Waitwise.Simulation;

namespace FolderJobs;

/// <summary>A job: when it arrives, its blocks, and how long they should take on this machine.</summary>
internal sealed record PlannedJob(TimeSpan Arrival, WorkKind Kind, int FirstBlock, int Blocks, TimeSpan Size);

/// <summary>What every run gets: the same jobs at the same times.</summary>
internal sealed record Plan(FolderContents Files, TimeSpan Length, IReadOnlyList<PlannedJob> Jobs)
{
    public static readonly TimeSpan UsualLength = TimeSpan.FromSeconds(14);

    public static Plan Make(FolderContents files, TimeSpan length, int seed, CancellationToken cancellationToken)
    {
        var calibration = TimeSpan.FromSeconds(Math.Min(0.5, length.TotalSeconds / 20));
        var blockSeconds = WorkKind.All.ToDictionary(kind => kind, kind => TimeOneBlock(kind, files, calibration, cancellationToken));
        return Make(files, length, seed, blockSeconds);
    }

    public static Plan Make(FolderContents files, TimeSpan length, int seed, IReadOnlyDictionary<WorkKind, double> blockSeconds)
    {
        var random = new Random(seed);
        List<PlannedJob> jobs = [];
        var half = length / 2;
        foreach (var kind in WorkKind.All)
        {
            AddJobs(kind, kind.Early, TimeSpan.Zero);
            AddJobs(kind, kind.Late, half);
        }

        return new Plan(files, length, [.. jobs.OrderBy(job => job.Arrival)]);

        void AddJobs(WorkKind kind, Traffic traffic, TimeSpan start)
        {
            foreach (var arrival in traffic.Arrivals(half, random))
            {
                double seconds = traffic.MeanSize.TotalSeconds * (0.5 + random.NextDouble());
                int blocks = Math.Max(1, (int)Math.Round(seconds / blockSeconds[kind]));
                jobs.Add(new PlannedJob(start + arrival, kind, random.Next(files.Blocks.Count), blocks, TimeSpan.FromSeconds(blocks * blockSeconds[kind])));
            }
        }
    }

    /// <summary>Tries every fixed order of the classes in the simulator, since only one of them is run for real.</summary>
    public (int Meeting, int Tried) SimulateFixedOrders()
    {
        var orders = Orders([.. WorkKind.All]).ToList();
        return (orders.Count(order => WorkKind.All.All(SimulateInOrder(order).Meets)), orders.Count);
    }

    public Waits Simulate(WaitwiseOptions options)
    {
        var waits = new Waits();
        var workload = Workload.FromJobs(Jobs.Select(job => new TraceJob(job.Arrival.TotalSeconds, job.Kind.Name, job.Size.TotalSeconds)));
        Simulator.Run(options, workload, new SimulationOptions { OnJob = job => waits.Add(job.ClassName, TimeSpan.FromSeconds(job.Wait)) });
        return waits;
    }

    private static IEnumerable<WorkKind[]> Orders(WorkKind[] kinds) =>
        kinds.Length == 1 ? [kinds] : kinds.SelectMany(first => Orders([.. kinds.Except([first])]).Select(WorkKind[] (rest) => [first, .. rest]));

    private static double TimeOneBlock(WorkKind kind, FolderContents files, TimeSpan calibration, CancellationToken cancellationToken)
    {
        const int BlocksAtOnce = 16;
        var random = new Random(0);

        // The first call pays for compiling.
        kind.Run(files, 0, 1);
        long start = Stopwatch.GetTimestamp();
        long blocks = 0;
        do
        {
            cancellationToken.ThrowIfCancellationRequested();
            kind.Run(files, random.Next(files.Blocks.Count), BlocksAtOnce);
            blocks += BlocksAtOnce;
        }
        while (Stopwatch.GetElapsedTime(start) < calibration);
        return Stopwatch.GetElapsedTime(start).TotalSeconds / blocks;
    }

    // Strict priority ranks classes by their targets, so these targets only spell out the order.
    private Waits SimulateInOrder(WorkKind[] order)
    {
        var options = new WaitwiseOptions { Policy = PolicyKind.StrictPriority };
        foreach (var (rank, kind) in order.Index())
        {
            options.AddClass(kind.Name, targetWait: TimeSpan.FromSeconds(rank + 1)).Capacity = Jobs.Count;
        }

        return Simulate(options);
    }
}
