using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Tells a flood from a burst. It asks what a key would wait with the workers to itself, so it blames no key for the work of others.</summary>
internal static class FloodTest
{
    // A batch of this many targets' worth of work waits twice the target on average, even if it is served first.
    private const double LeastTargets = 4;

    // Where a target is no longer than a job or two, chance alone often queues that much work.
    private const int LeastJobs = 32;

    /// <summary>Called as each job of a key starts. It counts the jobs already served too, so a flood that a cap or its clients keep short shows in time.</summary>
    public static bool Floods(KeyAccount key, double meanSize, ClassState jobClass, QueueState state)
    {
        var settings = jobClass.Settings;
        int workers = Math.Min(state.Workers, Math.Min(settings.MaxWorkers, settings.MaxWorkersPerKey));
        double workInTarget = jobClass.TargetWait * workers * state.Levels[^1].Speed;
        if ((key.Waiting - 1) * meanSize <= workInTarget)
        {
            key.CrowdedStarts = 0;
            return false;
        }

        double jobs = (double)key.CrowdedStarts++ + key.Waiting;
        return jobs >= LeastJobs && jobs * meanSize > LeastTargets * workInTarget;
    }
}
