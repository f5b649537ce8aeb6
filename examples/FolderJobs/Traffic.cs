namespace FolderJobs;

/// <summary>How a class's jobs arrive during one half of a run.</summary>
/// <param name="Name">What the screen calls it.</param>
/// <param name="MeanSize">How long a job should take on average, whatever the machine.</param>
/// <param name="Rate">Jobs a second, while they arrive.</param>
/// <param name="Share">The share of each cycle during which they arrive.</param>
internal sealed record Traffic(string Name, TimeSpan MeanSize, double Rate, double Share)
{
    private static readonly TimeSpan Cycle = TimeSpan.FromSeconds(1.75);

    /// <summary>Small jobs that keep the worker 4% busy.</summary>
    public static Traffic Trickle { get; } = new("a trickle", TimeSpan.FromMilliseconds(1), Rate: 44, Share: 1);

    /// <summary>Large jobs that come faster than the worker can do them, for a second of each cycle.</summary>
    public static Traffic Rushes { get; } = new("rushes", TimeSpan.FromMilliseconds(12), Rate: 108, Share: 1 / 1.75);

    /// <summary>The times are random, but each cycle has its exact number of jobs, so that a short run still has the planned load.</summary>
    public List<TimeSpan> Arrivals(TimeSpan length, Random random)
    {
        int cycles = Math.Max(1, (int)Math.Round(length / Cycle));
        var cycle = length / cycles;
        int jobsInCycle = (int)Math.Round(Rate * Share * cycle.TotalSeconds);
        return [.. Enumerable.Range(0, cycles * jobsInCycle).Select(job => cycle * ((job / jobsInCycle) + (Share * random.NextDouble())))];
    }
}
