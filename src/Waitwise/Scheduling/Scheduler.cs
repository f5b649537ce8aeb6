using System.Diagnostics;
using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>
/// The queue discipline that the live dispatcher and the simulator share: class queues, frames and accounts.
/// It has no clock, thread or I/O. Time is an argument, in seconds, and calls must not overlap.
/// </summary>
/// <remarks>
/// At one instant a driver finishes jobs, enqueues arrivals, sheds what has expired, and then calls
/// <see cref="TryStart"/> for each free worker. Capacity is the driver's to enforce.
/// </remarks>
internal sealed class Scheduler<TJob>
{
    // Arrival + MaxWait can land a rounding error beyond the instant at which its timer fires.
    private const double ExpiryRounding = 1e-14;

    private readonly FramePlan _plan = new();
    private readonly ChunkPool<TJob> _pool = new();
    private ClassQueue<TJob>[] _queues = [];
    private ulong _expiringClasses;
    private ulong _cappedClasses;
    private long _sequence;
    private double _latestArrival;
    private bool _inFrame;
    private double _frameDeadline;

    public Scheduler(Settings settings, FaultLog faults)
    {
        State = new QueueState(settings, faults);
        Policy = Policy.Create(settings, State);
        Monitor = new TargetMonitor(State);
        FitToClasses();
    }

    public QueueState State { get; }

    public Policy Policy { get; }

    public TargetMonitor Monitor { get; }

    public ClassRecord[] Records { get; private set; } = [];

    public ReadOnlySpan<int> Order => _plan.Order;

    public long Frames { get; private set; }

    /// <summary>Whether a free worker would find a job.</summary>
    public bool HasEligibleJob => EligibleClasses != 0;

    /// <summary>When the next waiting job expires, or infinity.</summary>
    public double NextExpiry => FindNextExpiry(out _);

    private ulong EligibleClasses => State.WaitingClasses & ~(_cappedClasses | Policy.HeldBack);

    /// <summary>Takes on new class settings, workers and budget. Existing classes must keep their indexes.</summary>
    public void Reconfigure(Settings settings, double now)
    {
        // The open frame is settled under the targets that it ran with.
        State.AdvanceTo(now);
        if (_inFrame)
        {
            EndFrame();
        }

        State.Configure(settings);
        FitToClasses();
        Policy.Reconfigured();
    }

    public QueuePlace<TJob> Enqueue(int classIndex, in TJob job, double arrival)
    {
        if (++_sequence == 1)
        {
            State.FirstArrival = arrival;
        }

        var jobClass = State.ClassArray[classIndex];
        if (jobClass.Queued == 0)
        {
            jobClass.HeadArrival = arrival;
            jobClass.HeadSequence = _sequence;
            State.WaitingClasses |= ClassSet.Of(classIndex);
        }

        jobClass.Arrive(arrival);
        _latestArrival = double.MaxNative(_latestArrival, arrival);
        return _queues[classIndex].Add(job, arrival, _sequence);
    }

    /// <summary>Gives a free worker its next job. With no job waiting or running, the busy period is over and the frame ends.</summary>
    public bool TryStart(double now, out TJob job, out StartedJob started)
    {
        var state = State;
        Debug.Assert(state.BusyWorkers < state.Workers, "Only a free worker asks for a job.");
        now = CatchUp(now);
        ulong eligible = EligibleClasses;
        if (eligible == 0)
        {
            EndFrameIfIdle();
            (job, started) = (default!, default);
            return false;
        }

        if (!_inFrame || now >= _frameDeadline || _plan.IsStale)
        {
            StartFrame();
        }

        int index = Policy.Pick(_plan, eligible);
        var jobClass = state.ClassArray[index];
        double arrival = Take(jobClass, _queues[index].Head, started: true, expired: false, out job);
        state.BusyWorkers++;
        if (++jobClass.Running >= jobClass.Settings.MaxWorkers)
        {
            _cappedClasses |= ClassSet.Of(index);
        }

        int level = now - state.LevelChangedAt >= state.Settings.MinDwell ? _plan.Level : state.Level;
        started = new StartedJob(index, level, arrival, now, state.WorkClock);
        return true;
    }

    /// <summary>Frees the job's worker, and returns the job's size.</summary>
    public double Finish(in StartedJob job, JobOutcome outcome, double now)
    {
        var state = State;
        state.AdvanceTo(now);
        state.BusyWorkers--;
        var jobClass = state.ClassArray[job.ClassIndex];
        if (--jobClass.Running < jobClass.Settings.MaxWorkers)
        {
            _cappedClasses &= ~ClassSet.Of(job.ClassIndex);
        }

        double size = double.MaxNative(0, state.WorkClock - job.WorkClock);
        jobClass.AddSize(size);
        Records[job.ClassIndex].Count(outcome);
        Monitor.JobFinished(jobClass, size, state.Now - job.Start);
        Policy.JobFinished(jobClass, size, state.Now - job.Start);
        return size;
    }

    /// <summary>Ends the busy period if no job waits or runs, for a driver that does not call <see cref="TryStart"/> at the instant a job finishes.</summary>
    public void EndFrameIfIdle()
    {
        if (_inFrame && State.IsIdle)
        {
            EndFrame();
        }
    }

    /// <summary>Records that a level is now in force.</summary>
    public void SetLevel(int level, double now)
    {
        State.AdvanceTo(now);
        State.SetLevel(level);
    }

    /// <summary>Removes a waiting job. The time it has waited still counts against its class.</summary>
    public ShedJob<TJob> Shed(int classIndex, QueuePlace<TJob> place, JobOutcome outcome, double now)
    {
        now = CatchUp(now);
        double arrival = Take(State.ClassArray[classIndex], place, started: false, expired: outcome == JobOutcome.Expired, out var job);
        Records[classIndex].Count(outcome);
        return new ShedJob<TJob>(job, classIndex, arrival, now - arrival);
    }

    public ShedJob<TJob> ShedOldest(int classIndex, JobOutcome outcome, double now) => Shed(classIndex, _queues[classIndex].Head, outcome, now);

    public bool HasExpiredJob(double now) => (State.WaitingClasses & _expiringClasses) != 0 && IsDue(NextExpiry, now);

    public bool TryExpire(double now, out ShedJob<TJob> expired)
    {
        bool due = IsDue(FindNextExpiry(out int index), now);
        expired = due ? ShedOldest(index, JobOutcome.Expired, now) : default;
        return due;
    }

    /// <summary>Lets go of the memory kept for the next backlog: what was not needed since the last call, or all of it.</summary>
    public void Trim(bool all) => _pool.Trim(all);

    /// <summary>Moves time on to <paramref name="now"/>, or to the latest arrival if a producer read the clock later.</summary>
    public double CatchUp(double now)
    {
        State.AdvanceTo(double.MaxNative(now, _latestArrival));
        return State.Now;
    }

    private static bool IsDue(double expiry, double now) => expiry <= now * (1 + ExpiryRounding);

    private double Take(ClassState jobClass, QueuePlace<TJob> place, bool started, bool expired, out TJob job)
    {
        int index = jobClass.Index;
        var queue = _queues[index];
        job = place.Entry.Job;
        double arrival = place.Entry.Arrival;
        double wait = State.Now - arrival;
        queue.Remove(place, keepSpare: started);
        jobClass.Leave(arrival, wait, started, late: expired | jobClass.IsLate(wait));
        State.FrameClasses |= ClassSet.Of(index);
        if (jobClass.Queued == 0)
        {
            State.WaitingClasses &= ~ClassSet.Of(index);
        }
        else
        {
            ref var head = ref queue.Head.Entry;
            jobClass.HeadArrival = head.Arrival;
            jobClass.HeadSequence = head.Sequence;
        }

        Records[index].AddWait(wait, started);
        Monitor.JobLeft(jobClass, wait, started);
        Policy.JobLeft(jobClass, wait, started);
        return arrival;
    }

    private void StartFrame()
    {
        if (_inFrame)
        {
            EndFrame();
        }

        _inFrame = true;
        Frames++;
        _plan.ValidFor = double.PositiveInfinity;
        Policy.StartFrame(_plan);
        _frameDeadline = State.Now + _plan.ValidFor;
    }

    private void EndFrame()
    {
        _inFrame = false;
        Policy.EndFrame();
        State.ClearFrame();
    }

    private double FindNextExpiry(out int classIndex)
    {
        double earliest = double.PositiveInfinity;
        classIndex = 0;
        foreach (int index in new ClassSet(State.WaitingClasses & _expiringClasses))
        {
            var jobClass = State.ClassArray[index];
            double expiry = jobClass.HeadArrival + jobClass.Settings.MaxWait;
            if (expiry < earliest)
            {
                (earliest, classIndex) = (expiry, index);
            }
        }

        return earliest;
    }

    private void FitToClasses()
    {
        var added = State.ClassArray[_queues.Length..];
        _queues = [.. _queues, .. added.Select(c => new ClassQueue<TJob>(_pool, arrival => c.IsLate(State.Now - arrival)))];
        Records = [.. Records, .. added.Select(_ => new ClassRecord())];
        _expiringClasses = _cappedClasses = 0;
        foreach (var jobClass in State.ClassArray)
        {
            jobClass.Jobs = _queues[jobClass.Index];
            _queues[jobClass.Index].ForgetOverdue();
            _expiringClasses |= double.IsFinite(jobClass.Settings.MaxWait) ? ClassSet.Of(jobClass.Index) : 0;
            _cappedClasses |= jobClass.Running >= jobClass.Settings.MaxWorkers ? ClassSet.Of(jobClass.Index) : 0;
        }

        _plan.Reset(State);
    }
}
