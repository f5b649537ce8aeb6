using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Tells one key's flood from a burst. A flood shows as a long queue or, where a cap or its clients keep that short, as one that refills.</summary>
internal struct FloodTest
{
    // A batch of this many targets' worth of work waits twice the target on average, even if it is served first.
    private const double LeastTargets = 4;

    // Where a target is no longer than a job or two, chance alone often queues that much work.
    private const int LeastJobs = 32;

    // What a start with room to spare takes from the count of full ones, which so grows while over a fifth are full.
    private const float Leak = 0.25f;

    private int _crowdedStarts;
    private float _fullStarts;
    private StandingQueue _standing;

    /// <summary>Whether the key has lately been full more than once.</summary>
    public readonly bool IsSuspect => _fullStarts > 1;

    /// <summary>Called as each job starts, while its key is not flooding. Says whether it is from now on.</summary>
    /// <param name="waiting">The key's waiting jobs, this one included.</param>
    /// <param name="meanSize">Their expected size.</param>
    /// <param name="wait">How long this job has waited.</param>
    /// <param name="jobClass">The class.</param>
    /// <param name="state">The workers and levels.</param>
    public bool JobStarted(int waiting, double meanSize, double wait, ClassState jobClass, QueueState state)
    {
        var settings = jobClass.Settings;
        int workers = Math.Min(state.Workers, Math.Min(settings.MaxWorkers, settings.MaxWorkersPerKey));
        double workInTarget = jobClass.TargetWait * workers * state.Levels[^1].Speed;
        bool IsMuch(double jobs) => jobs >= LeastJobs && jobs * meanSize > LeastTargets * workInTarget;

        bool isCrowded = (waiting - 1) * meanSize > workInTarget;
        bool isFull = waiting > 1 && waiting >= settings.CapacityPerKey;
        _crowdedStarts = isCrowded ? _crowdedStarts + 1 : 0;
        _fullStarts = isFull ? _fullStarts + 1 : float.MaxNative(0, _fullStarts - Leak);
        _standing.JobLeft(waiting - 1, started: true);
        if (isCrowded && IsMuch((double)_crowdedStarts + waiting - 1))
        {
            return true;
        }

        return (_standing.Stands || (isFull && IsMuch(_fullStarts))) && jobClass.IsLate(wait);
    }

    /// <summary>Only the count of full starts outlasts an empty queue: a small queue empties by chance, however hard it is pressed.</summary>
    public void QueueEmptied()
    {
        _crowdedStarts = 0;
        _standing = default;
    }
}
