using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation;

/// <summary>The jobs of a simulation. A workload gives the same jobs each time it is run, so policies can be compared on it.</summary>
public abstract class Workload
{
    private protected Workload()
    {
    }

    /// <summary>How many jobs there are, or null if that is not known before they are run.</summary>
    public abstract long? Jobs { get; }

    /// <summary>Whether the jobs are known to have keys before they are run.</summary>
    internal virtual bool HasKeys => false;

    /// <summary>Random jobs, made as they are needed, so memory does not grow with their number.</summary>
    /// <param name="classes">The traffic. A class may have several entries, which add up.</param>
    /// <param name="jobs">How many jobs arrive in all.</param>
    /// <param name="seed">Selects the random numbers.</param>
    public static Workload Generate(IEnumerable<ClassTraffic> classes, long jobs, int seed = 1)
    {
        ArgumentNullException.ThrowIfNull(classes);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(jobs);
        ClassTraffic[] traffic = [.. classes];
        return traffic.Length > 0 && Array.TrueForAll(traffic, entry => entry is not null)
            ? new GeneratedWorkload(traffic, jobs, seed)
            : throw new ArgumentException("Must hold at least one class, and no null.", nameof(classes));
    }

    /// <summary>The jobs of a trace.</summary>
    /// <param name="trace">The trace.</param>
    /// <param name="utilization">If given, sizes are scaled so that their total, divided by the time from first to last arrival, equals it.</param>
    public static Workload FromTrace(JobTrace trace, double? utilization = null)
    {
        ArgumentNullException.ThrowIfNull(trace);
        if (utilization is not (null or (> 0 and <= TraceWorkload.GreatestUtilization)))
        {
            throw new ArgumentOutOfRangeException(nameof(utilization), utilization, "Must be above 0 and at most 1e6.");
        }

        var workload = new TraceWorkload(trace, 1);
        if (utilization is not { } wanted)
        {
            return workload;
        }

        return workload.AtUtilization(wanted) ?? throw new ArgumentException(TraceWorkload.CannotScale, nameof(utilization));
    }

    /// <summary>Any sequence of jobs. It is enumerated once for each run, as the run goes.</summary>
    /// <param name="jobs">The jobs, in order of arrival, from time 0 on.</param>
    public static Workload FromJobs(IEnumerable<TraceJob> jobs) => new SequenceWorkload(jobs ?? throw new ArgumentNullException(nameof(jobs)));

    /// <summary>Maps a name to its index among the configured classes, or throws an <see cref="ArgumentException"/>.</summary>
    internal static Func<string?, int> ClassFinder(Settings settings)
    {
        var indexes = settings.Classes.Index().ToDictionary(c => c.Item.Name, c => c.Index, StringComparer.OrdinalIgnoreCase);
        return name => indexes.TryGetValue(name ?? "", out int index) ? index : throw new ArgumentException(Spelling.UnknownClass(name ?? "", indexes.Keys));
    }

    internal JobSource Open(Settings settings) => Open(ClassFinder(settings));

    internal abstract JobSource Open(Func<string?, int> findClass);

    /// <summary>The jobs one by one, where speed matters less than in the simulator.</summary>
    internal IEnumerable<ArrivingJob> Read(Settings settings)
    {
        using var source = Open(settings);
        var batch = new ArrivingJob[512];
        while (source.Read(batch) is > 0 and var count)
        {
            for (int i = 0; i < count; i++)
            {
                yield return batch[i];
            }
        }
    }
}
