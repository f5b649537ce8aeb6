using System.Diagnostics;
using Waitwise;
using Waitwise.Simulation;

namespace FolderJobs;

/// <summary>A job, and when it arrives.</summary>
internal sealed record PlannedJob(TimeSpan Arrival, WorkKind Kind, int FirstBlock, int Blocks);

/// <summary>One class as it was sized for this machine.</summary>
internal sealed record PlannedClass(WorkKind Kind, double MeanBytes, TimeSpan Target);

/// <summary>What both runs get: the same jobs at the same times, and the same targets.</summary>
internal sealed record Plan(FolderContents Files, TimeSpan Length, IReadOnlyList<PlannedJob> Jobs, IReadOnlyList<PlannedClass> Classes)
{
    /// <summary>How many times its simulated wait a class may wait. It leaves room for a machine that has other things to do.</summary>
    public const int Slack = 3;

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
        foreach (var kind in WorkKind.All)
        {
            foreach (var arrival in Arrivals(kind, length, random))
            {
                double seconds = kind.MeanSize.TotalSeconds * (0.5 + random.NextDouble());
                jobs.Add(new PlannedJob(arrival, kind, random.Next(files.Blocks.Count), Math.Max(1, (int)Math.Round(seconds / blockSeconds[kind]))));
            }
        }

        var waits = SimulateByUrgency(jobs.Select(job => new TraceJob(job.Arrival.TotalSeconds, job.Kind.Name, job.Blocks * blockSeconds[job.Kind])));
        double blockBytes = (double)files.Bytes / files.Blocks.Count;
        return new Plan(
            files,
            length,
            [.. jobs.OrderBy(job => job.Arrival)],
            [.. WorkKind.All.Select(kind => new PlannedClass(kind, jobs.Where(job => job.Kind == kind).Average(job => job.Blocks) * blockBytes, RoundUp(Slack * waits[kind.Name].MeanWait)))]);
    }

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

    // Single jobs fall anywhere in the run. A batch falls anywhere in its own share of it, so that a short run still has the planned load.
    private static List<TimeSpan> Arrivals(WorkKind kind, TimeSpan length, Random random)
    {
        int batches = Math.Max(1, (int)Math.Round(kind.Rate * length.TotalSeconds / kind.BatchSize));
        return
        [
            .. Enumerable.Range(0, batches)
                .Select(batch => length * (kind.BatchSize == 1 ? random.NextDouble() : (batch + random.NextDouble()) / batches))
                .SelectMany(arrival => Enumerable.Repeat(arrival, kind.BatchSize)),
        ];
    }

    // Some order gives these waits, so any targets above them are feasible. What FIFO would do plays no part in them.
    private static SimulationResult SimulateByUrgency(IEnumerable<TraceJob> jobs)
    {
        var options = new WaitwiseOptions { Policy = PolicyKind.StrictPriority };
        foreach (var (rank, kind) in WorkKind.All.Index())
        {
            options.AddClass(kind.Name, targetWait: TimeSpan.FromSeconds(rank + 1));
        }

        return Simulator.Run(options, Workload.FromTrace(JobTrace.Create(jobs)));
    }

    // To whole milliseconds and two significant digits.
    private static TimeSpan RoundUp(TimeSpan wait)
    {
        double milliseconds = Math.Max(1, wait.TotalMilliseconds);
        double step = Math.Max(1, Math.Pow(10, Math.Floor(Math.Log10(milliseconds)) - 1));
        return TimeSpan.FromMilliseconds(Math.Ceiling(milliseconds / step) * step);
    }
}
