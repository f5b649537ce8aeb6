using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Judges whether each class is meeting its target, under any policy, and if not, why.</summary>
/// <remarks>It needs no timer: the windows move on when a job passes or somebody asks.</remarks>
internal sealed class TargetMonitor(QueueState state)
{
    private const double StarvedInTargets = 10;
    private const double SoonestStarved = 600;
    private const double LatestStarved = 3600;

    private readonly double _fastestPace = 1 / state.Levels[^1].Speed;
    private ClassWatch[] _watches = [];
    private WorkerTally _workers;
    private double _nextEpoch;
    private double _lastStart;
    private double _starvedAfter;

    private WorkerTally Workers => _workers with { Time = state.Now, Energy = state.Energy };

    /// <summary>Called at first, and whenever classes have been added or changed.</summary>
    public void FitToClasses()
    {
        _watches = [.. _watches, .. state.ClassArray[_watches.Length..].Select(jobClass => new ClassWatch(jobClass, state))];
        foreach (var watch in _watches)
        {
            watch.Configure(Workers);
        }

        double loosest = state.ClassArray.Where(c => c.HasTarget).Select(c => c.TargetWait).DefaultIfEmpty().Max();
        _starvedAfter = Math.Clamp(StarvedInTargets * loosest, SoonestStarved, LatestStarved);
        OpenDueEpochs();
    }

    public void JobsLeft(ClassState jobClass, in Departures jobs)
    {
        CatchUp();
        var watch = _watches[jobClass.Index];
        if (watch.JobsLeft(jobs))
        {
            watch.OpenEpoch(Workers);
            OpenDueEpochs();
        }

        if (jobs.Started > 0)
        {
            _lastStart = state.Now;
        }
    }

    public void JobsFinished(ClassState jobClass, in Runs jobs, bool endsAllBusySpell)
    {
        CatchUp();
        _workers.RunTime += jobs.RunTime;
        _workers.Demand += jobClass.HasTarget || jobClass.Penalty is not null ? jobs.RunTime : 0;
        _workers.Work += jobs.Size;
        double blocking = endsAllBusySpell ? AddAllBusySpell(ref _workers) : 0;
        _watches[jobClass.Index].JobsFinished(jobs.Size * _fastestPace, blocking);
    }

    /// <summary>Books the least time for which no worker can have been free. A rush is too brief to hold any blocking.</summary>
    public void RushEnded(double elapsed, double busyTime) => _workers.AllBusy += Math.Max(0, busyTime - ((state.Workers - 1) * elapsed));

    public ClassVerdict Judge(ClassState jobClass)
    {
        CatchUp();
        var watch = _watches[jobClass.Index];
        if (!jobClass.HasTarget || !watch.IsMissing())
        {
            watch.Reason = MissReason.None;
        }
        else if (watch.Reason == MissReason.None || jobClass.OldestAge > jobClass.TargetWait)
        {
            // With no late job waiting, the calm that follows a miss would only blur its reason.
            watch.Reason = Explain(watch);
        }

        var status = watch.Reason == MissReason.None ? TargetStatus.Met : TargetStatus.Missed;
        return new ClassVerdict(
            jobClass.HasTarget ? status : TargetStatus.NoTarget,
            watch.Reason,
            watch.RecentMeanWait,
            jobClass.TargetPercentile is null ? null : 1 - watch.RecentLateShare,
            IsStarved(watch) ? watch.Unserved : null);
    }

    private bool IsStarved(ClassWatch watch)
    {
        var jobClass = watch.Class;
        if (jobClass.HasTarget || watch.Unserved < _starvedAfter)
        {
            return false;
        }

        // A class whose own long jobs hold the workers is being served, unless they run far longer than is usual for it.
        return jobClass.Running == 0 || watch.Unserved > StarvedInTargets * jobClass.MeanSize / state.Speed;
    }

    private MissReason Explain(ClassWatch watch)
    {
        var workers = Workers.Since(watch.WorkersAtStart);
        if (state.BusyWorkers >= state.Workers)
        {
            AddAllBusySpell(ref workers);
        }

        return new MissDiagnosis(watch, state, workers, _lastStart).Reason();
    }

    /// <summary>Books the time since the last start, in which no worker was free, and returns the blocking in it.</summary>
    private double AddAllBusySpell(ref WorkerTally workers)
    {
        // A newcomer at any moment of it would have waited until now: a triangle.
        double spell = state.Now - _lastStart;
        double blocking = spell * spell * state.Speed * _fastestPace / 2;
        workers.AllBusy += spell;
        workers.Blocking += blocking;
        return blocking;
    }

    private void CatchUp()
    {
        if (state.Now >= _nextEpoch)
        {
            OpenDueEpochs();
        }
    }

    private void OpenDueEpochs()
    {
        _nextEpoch = double.PositiveInfinity;
        foreach (var watch in _watches)
        {
            if (state.Now >= watch.EpochEnd)
            {
                watch.OpenEpoch(Workers);
            }

            _nextEpoch = Math.Min(_nextEpoch, watch.EpochEnd);
        }
    }
}
