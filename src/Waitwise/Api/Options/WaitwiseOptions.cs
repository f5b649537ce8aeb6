using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise;

/// <summary>Describes the classes of work, what each should get, and the machine that runs them.</summary>
public sealed class WaitwiseOptions
{
    /// <summary>The rule that chooses the order and the power level. The default needs no tuning.</summary>
    public PolicyKind Policy { get; set; } = PolicyKind.Adaptive;

    /// <summary>Creates a policy of your own, which then replaces <see cref="Policy"/>.</summary>
    public Func<ISchedulingPolicy>? CustomPolicy { get; set; }

    /// <summary>
    /// The paper's control parameter, in seconds and watts: a larger value ends nearer the optimum
    /// and takes longer to get there. <see cref="PolicyKind.Adaptive"/> ignores it. The default is 100.
    /// </summary>
    public double V { get; set; } = 100;

    /// <summary>
    /// Makes <see cref="PolicyKind.DynPower"/> use the form in the paper's appendix, which needs no
    /// second moments of job sizes.
    /// </summary>
    public bool IgnoreSizeVariance { get; set; }

    /// <summary>How many jobs run at once, from 1 (the default) to 1,024.</summary>
    public int Workers
    {
        get;
        set
        {
            field = value;
            Overrides.WorkersSet();
        }
    } = 1;

    /// <summary>The classes by name, at most 64. Names ignore letter case, as configuration keys do.</summary>
    public IDictionary<string, JobClassOptions> Classes { get; } =
        new Dictionary<string, JobClassOptions>(StringComparer.OrdinalIgnoreCase);

    /// <summary>The power levels and the budget.</summary>
    public PowerOptions Power { get; } = new();

    /// <summary>
    /// Called when a job that no caller awaits fails, expires, or is cancelled at shutdown.
    /// It may run on a worker, so keep it brief.
    /// </summary>
    public Action<JobFailure>? OnJobFailed { get; set; }

    /// <summary>
    /// Called at shutdown for each job that no caller awaits and that did not start in time, so that
    /// it can be saved. A caller that awaits such a job gets a <see cref="DispatcherStoppedException"/> instead.
    /// </summary>
    public Action<UnstartedJob>? OnJobHandedBack { get; set; }

    /// <summary>Faults found while reading configuration, kept so that one message can list them with the rest.</summary>
    internal List<string> ReadErrors { get; } = [];

    /// <summary>A section that was asked for and not found. That is a fault only if nothing else adds a class.</summary>
    internal string? MissingSection { get; set; }

    /// <summary><see cref="CustomPolicy"/> for the configuration layer, which carries it to the policies without knowing their types.</summary>
    internal Func<object>? PolicyFactory => CustomPolicy;

    internal OverrideWatch Overrides { get; } = new();

    /// <summary>Adds a class of work, or returns the one that already has this name.</summary>
    /// <param name="name">The name that jobs are submitted under.</param>
    /// <param name="targetWait">
    /// The bound on the class's mean wait, or on its <see cref="JobClassOptions.TargetPercentile"/>. A class that never gets one is
    /// best effort.
    /// </param>
    /// <returns>The class, for further settings.</returns>
    public JobClassOptions AddClass(string name, TimeSpan? targetWait = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (!Classes.TryGetValue(name, out var jobClass))
        {
            Classes[name] = jobClass = new JobClassOptions();
        }

        jobClass.TargetWait = targetWait ?? jobClass.TargetWait;
        return jobClass;
    }
}
