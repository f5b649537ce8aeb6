using System.Globalization;
using Waitwise.Configuration;

namespace Waitwise.Telemetry;

/// <summary>What an operator is told about a class. The log, the health check and the dashboard all say the same.</summary>
/// <remarks>No sentence names a key: keys may name people, and logs and health endpoints travel further than the dashboard.</remarks>
internal static class StatusText
{
    /// <summary>What the class's recent jobs got, beside its target, as a sentence without its subject.</summary>
    public static string Shortfall(ClassSnapshot jobClass)
    {
        string target = Duration.Format(jobClass.TargetWait.GetValueOrDefault());
        if (jobClass is not { TargetPercentile: { } percentile, RecentWithinTarget: { } share })
        {
            return $"waits {Duration.Format(jobClass.RecentMeanWait)} against a target of {target}.";
        }

        // Rounded down, and finer than the target, so that a miss never reads as the target itself.
        double scale = percentile < 99 ? 10 : 1000;
        double got = Math.Floor((100 * share * scale) + 1e-6) / scale;
        return string.Create(CultureInfo.InvariantCulture, $"starts {got}% of its jobs within {target}, against a target of {percentile}%.");
    }

    /// <summary>Why the class misses its target or is starved, and what to do about it.</summary>
    public static string Advice(ClassSnapshot jobClass, DispatcherSnapshot snapshot)
    {
        if (jobClass.StarvedFor is { } starved)
        {
            const string Remedy = "It has no target, so it gets only the time that other jobs leave. Give it a target, or add a worker.";
            return Remedy + LongestJob(snapshot, atLeast: starved / 2);
        }

        string advice = Advice(jobClass.MissReason);
        return jobClass.MissReason == MissReason.Blocking ? advice + LongestJob(snapshot, atLeast: jobClass.TargetWait.GetValueOrDefault()) : advice;
    }

    private static string Advice(MissReason reason) => reason switch
    {
        MissReason.Overload => "More work arrives than the workers can do. Add workers or shed work.",
        MissReason.Conflict => "The targets cannot all be met together. Loosen one, or add a worker.",
        MissReason.Blocking => "Long jobs hold the workers for more than this target allows. Split them, give them a RunTimeout, or add a worker.",
        MissReason.Budget => "The power budget does not allow the speed that this target needs. Raise the budget or loosen the target.",
        MissReason.KeyFlood => "One key, or a few, sent more than can start in time, and wait behind their own jobs. CapacityPerKey bounds such a backlog.",
        _ => "",
    };

    private static string LongestJob(DispatcherSnapshot snapshot, TimeSpan atLeast)
    {
        if (snapshot.Classes.MaxBy(c => c.LongestRun) is not { } holder || holder.LongestRun < atLeast)
        {
            return "";
        }

        string which = holder.LongestRunningJob is { } job ? $", {Spelling.Quote(job)}," : "";
        return $" A job of class {Spelling.Quote(holder.Name)}{which} has been running for {Duration.Format(holder.LongestRun)}.";
    }
}
