using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Finds the likeliest reason for a class to miss its target, going by its recent window.</summary>
/// <param name="watch">The class.</param>
/// <param name="state">The queue.</param>
/// <param name="workers">The workers' totals over that window.</param>
/// <param name="lastStart">When a job of any class last started.</param>
internal readonly struct MissDiagnosis(ClassWatch watch, QueueState state, WorkerTally workers, double lastStart)
{
    private const double Saturated = 0.97;

    // Any busy queue stands now and then by chance, but not for this share of its waiting.
    private const double StandingShare = 0.1;

    // With more keys flooding than this, the class as a whole has too much work.
    private const int FewKeys = 3;

    private const double Instant = 1e-9;

    private readonly ClassState _class = watch.Class;
    private readonly ClassTally _own = watch.Recent;

    private bool IsAtItsCap => _class.Running >= _class.Settings.MaxWorkers;

    public MissReason Reason()
    {
        if (IsStalled())
        {
            return MissReason.Blocking;
        }

        if (IsDueToKeys())
        {
            return MissReason.KeyFlood;
        }

        double target = AllowedMeanWait();
        double span = Math.Max(Math.Max(workers.Time, workers.AllBusy), Instant);

        // The average over time serves where jobs arrive all the time. In light traffic only the moments at which they did arrive count.
        double blockingRate = Math.Max(1 / span, watch.RecentLateShare / Math.Max(workers.AllBusy, Instant));
        double blocked = workers.Blocking * blockingRate;
        if (blocked > target && blocked > watch.RecentMeanWait / 4)
        {
            return MissReason.Blocking;
        }

        // Even first in the order and at the fastest level, it would wait for its own jobs and for the one in progress.
        double alone = _own.WaitAlone / Math.Max(1, _own.Started);
        double blockedByOthers = (workers.Blocking - _own.Blocking) * blockingRate;
        if (alone > target && alone > blockedByOthers)
        {
            return MissReason.Overload;
        }

        bool slowed = workers.Work / state.Levels[^1].Speed < Saturated * workers.RunTime;
        if (slowed && blockedByOthers < target && workers.Energy / span > 0.9 * state.BudgetWatts)
        {
            return MissReason.Budget;
        }

        // A flood that is held back by its clients or by a cap saturates the workers long before the window shows it.
        if (_own.WaitStanding > StandingShare * _own.Wait || workers.Demand > Saturated * state.Workers * span)
        {
            return MissReason.Overload;
        }

        if (alone + blockedByOthers <= target)
        {
            return MissReason.Conflict;
        }

        return alone > blockedByOthers ? MissReason.Overload : MissReason.Blocking;
    }

    /// <summary>Whether most of the waiting is going on now, for workers that have started nothing since it began.</summary>
    private bool IsStalled()
    {
        if (_class.OldestAge <= _class.TargetWait || _class.AccruedWait < _own.Wait)
        {
            return false;
        }

        double since = state.Now - _class.OldestAge;
        bool workersHeld = state.BusyWorkers >= state.Workers && lastStart < since;
        return workersHeld || (IsAtItsCap && watch.LastStart < since);
    }

    private bool IsDueToKeys()
    {
        double flooding = _own.WaitFlooding + _class.Flood.AccruedWait;
        if (flooding > (_own.Wait + _class.AccruedWait) / 2)
        {
            return _class.Flood.Keys <= FewKeys;
        }

        // A late job beside a free worker that its class may take is waiting for its own key.
        bool couldStart = state.BusyWorkers < state.Workers && !IsAtItsCap && _class.OldestAge > _class.TargetWait;
        return couldStart && _class.Running >= _class.Settings.MaxWorkersPerKey;
    }

    /// <summary>The mean wait at which the class would be on target. For a percentile that is an estimate.</summary>
    private double AllowedMeanWait()
    {
        if (_class.TargetPercentile is null)
        {
            return _class.TargetWait;
        }

        // Exponential waits give the first. A class that misses with a smaller mean has a longer tail, and gives the second.
        double ifExponential = _class.TargetWait / -Math.Log(_class.Settings.LateAllowance);
        return Math.Min(ifExponential, watch.RecentMeanWait / Math.Min(watch.Overrun, 2));
    }
}
