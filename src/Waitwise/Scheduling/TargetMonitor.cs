using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Judges whether each class is meeting its target, under any policy, and if not, why.</summary>
/// <remarks>It looks at a window of the latest epochs, about 1,000 jobs for each class, so a flood is forgotten however bad it was.</remarks>
internal sealed class TargetMonitor(QueueState state)
{
    private const int JobsPerClassAndEpoch = 256;
    private const int RecentEpochs = 4;
    private const int KeptEpochs = 32;

    // A class held just within its target wanders above it. So a miss must be large, or else show over all the kept epochs.
    private const double RecentNoise = 1.25;
    private const double KeptNoise = 1.03;

    private const double Saturated = 0.97;

    // Any busy queue stands now and then by chance, but not for this share of its waiting.
    private const double StandingShare = 0.1;

    // When each class would be done with its work so far, had it the workers to itself.
    private readonly double[] _doneAlone = new double[Limits.Classes];
    private readonly ClassTally[] _open = new ClassTally[Limits.Classes];
    private readonly (double Time, double Energy)[] _epochStarts = new (double, double)[KeptEpochs];
    private readonly double _fastestPace = 1 / state.Levels[^1].Speed;

    // A ring of epochs for each class in turn, so that a new class only adds to the end.
    private ClassTally[] _closed = new ClassTally[KeptEpochs * state.ClassArray.Length];
    private long _epoch;
    private int _jobsInEpoch;
    private double _allBusySince;

    public void JobLeft(ClassState jobClass, double wait, bool started)
    {
        if (++_jobsInEpoch > JobsPerClassAndEpoch * state.ClassArray.Length)
        {
            CloseEpoch();
        }

        ref var tally = ref _open[jobClass.Index];
        tally.Wait += wait;
        tally.WaitStanding += jobClass.HasStandingQueue ? wait : 0;
        if (started)
        {
            double arrival = state.Now - wait;
            ref double doneAlone = ref _doneAlone[jobClass.Index];
            doneAlone = double.MaxNative(doneAlone, arrival);
            tally.WaitAlone += doneAlone - arrival;
            tally.Started++;
            _allBusySince = state.Now;
        }
    }

    /// <summary>Called once the job's worker is free.</summary>
    public void JobFinished(ClassState jobClass, double size, double runTime)
    {
        ref var tally = ref _open[jobClass.Index];
        tally.RunTime += runTime;
        tally.Work += size;
        double shortestRun = size * _fastestPace;
        _doneAlone[jobClass.Index] += state.Workers == 1 ? shortestRun : shortestRun / Math.Min(state.Workers, jobClass.Settings.MaxWorkers);
        if (state.BusyWorkers + 1 == state.Workers)
        {
            tally.Blocking += BlockingSoFar();
        }
    }

    /// <summary>The mean wait of recent jobs, counting those that still wait.</summary>
    public double RecentMeanWait(ClassState jobClass) => MeanWait(jobClass, RecentEpochs);

    public (TargetStatus Status, MissReason Reason) Judge(ClassState jobClass)
    {
        double target = jobClass.TargetWait;
        double recent = RecentMeanWait(jobClass);
        bool missed = recent > target && (recent > RecentNoise * target || MeanWait(jobClass, KeptEpochs) > KeptNoise * target);
        return missed ? (TargetStatus.Missed, Explain(jobClass)) : (jobClass.HasTarget ? TargetStatus.Met : TargetStatus.NoTarget, MissReason.None);
    }

    /// <summary>The likeliest reason for the class to miss its target, going by recent jobs.</summary>
    private MissReason Explain(ClassState jobClass)
    {
        var start = _epoch < RecentEpochs ? (Time: state.FirstArrival, Energy: 0) : _epochStarts[(_epoch - RecentEpochs + 1) % KeptEpochs];
        double span = Math.Max(state.Now - start.Time, double.Epsilon);
        var own = Sum(jobClass, RecentEpochs);
        var all = new ClassTally { Blocking = state.BusyWorkers == state.Workers ? BlockingSoFar() : 0 };
        double demand = 0;
        foreach (var other in state.ClassArray)
        {
            var tally = Sum(other, RecentEpochs);
            all.Add(tally);

            // Best-effort work fills whatever is spare, and that is no overload.
            demand += other.HasTarget || other.Penalty is not null ? tally.RunTime : 0;
        }

        double target = jobClass.TargetWait;
        double blocked = all.Blocking / span;
        if (blocked > target && blocked > RecentMeanWait(jobClass) / 4)
        {
            return MissReason.Blocking;
        }

        // Even first in the order and at the fastest level, it would wait for its own jobs and for the one in progress.
        double alone = own.WaitAlone / Math.Max(1, own.Started);
        double blockedByOthers = (all.Blocking - own.Blocking) / span;
        if (alone > target && alone > blockedByOthers)
        {
            return MissReason.Overload;
        }

        bool slowed = all.Work * _fastestPace < Saturated * all.RunTime;
        if (slowed && blockedByOthers < target && (state.Energy - start.Energy) / span > 0.9 * state.BudgetWatts)
        {
            return MissReason.Budget;
        }

        // A flood that is held back by its clients or by a cap saturates the workers long before the window shows it.
        bool stands = own.WaitStanding > StandingShare * own.Wait;
        return stands || demand > Saturated * state.Workers * span ? MissReason.Overload
            : alone + blockedByOthers <= target ? MissReason.Conflict
            : alone > blockedByOthers ? MissReason.Overload : MissReason.Blocking;
    }

    // A newcomer at any moment since the last start would have waited until now: a triangle.
    private double BlockingSoFar()
    {
        double gap = state.Now - _allBusySince;
        return gap * gap * state.Speed * _fastestPace / 2;
    }

    private double MeanWait(ClassState jobClass, int epochs)
    {
        var tally = Sum(jobClass, epochs);
        return (tally.Wait + jobClass.AccruedWait) / Math.Max(1, tally.Started + jobClass.Queued);
    }

    private ClassTally Sum(ClassState jobClass, int epochs)
    {
        var sum = _open[jobClass.Index];
        for (long epoch = Math.Max(0, _epoch - epochs + 1); epoch < _epoch; epoch++)
        {
            sum.Add(Closed(jobClass.Index, epoch));
        }

        return sum;
    }

    private ref ClassTally Closed(int classIndex, long epoch)
    {
        if (_closed.Length < KeptEpochs * state.ClassArray.Length)
        {
            Array.Resize(ref _closed, KeptEpochs * state.ClassArray.Length);
        }

        return ref _closed[(classIndex * KeptEpochs) + (epoch % KeptEpochs)];
    }

    private void CloseEpoch()
    {
        for (int index = 0; index < state.ClassArray.Length; index++)
        {
            Closed(index, _epoch) = _open[index];
            _open[index] = default;
        }

        _epochStarts[++_epoch % KeptEpochs] = (state.Now, state.Energy);
        _jobsInEpoch = 1;
    }
}
