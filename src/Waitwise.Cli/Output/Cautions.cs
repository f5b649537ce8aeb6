using Waitwise.Configuration;

namespace Waitwise.Cli.Output;

/// <summary>Reasons not to rely on an answer that is right for the jobs it was given.</summary>
internal static class Cautions
{
    public const string NoQueue =
        "No queue forms: at least 99% of the jobs start at once, so the order hardly matters and the waits say little about targets. "
        + "Use a log of a busier time, check --workers and the unit of the sizes, or scale the load with --utilization.";

    // With fewer, one burst more or less changes the answer.
    private const int FewestJobs = 100;
    private const int FewestLateJobs = 10;

    /// <summary>Names the classes whose jobs are too few to tell their mean wait, or their percentile. Classes with none are left out.</summary>
    public static IEnumerable<string> TooFewJobs(Settings settings, Func<int, double> jobsOf)
    {
        var few = settings.Classes
            .Select((c, i) => (c.Name, Jobs: Math.Ceiling(jobsOf(i)), Wanted: Wanted(c)))
            .Where(c => c.Jobs > 0 && c.Jobs < c.Wanted)
            .Select(c => $"{c.Name} has {c.Jobs:N0} and needs {c.Wanted:N0}")
            .ToList();
        return few.Count == 0
            ? []
            : [$"Too few jobs to rely on these figures: {string.Join("; ", few)}. Use a longer log or, for generated traffic, more --jobs."];
    }

    private static long Wanted(ClassSettings jobClass) =>
        jobClass.TargetPercentile is null ? FewestJobs : Math.Max(FewestJobs, (long)Math.Round(FewestLateJobs / jobClass.LateAllowance));
}
