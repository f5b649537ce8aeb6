using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>
/// The queue discipline that the live dispatcher and the simulator share: class queues, frames and accounts.
/// It has no clock, thread or I/O. Time is an argument, in seconds, and calls must not overlap.
/// </summary>
/// <remarks>
/// At one instant a driver finishes jobs, enqueues arrivals, sheds what has expired, and then calls
/// <see cref="TryStart"/> for each free worker. Capacity, of a class and of a key, is the driver's to enforce.
/// </remarks>
internal sealed class Scheduler<TJob>
{
    private readonly FrameCycle _frames;
    private readonly ChunkPool<TJob> _pool = new();
    private ClassQueue<TJob>[] _queues = [];
    private ulong _expiringClasses;
    private ulong _cappedClasses;
    private ulong _classesWithKeysToClose;
    private long _sequence;
    private double _latestArrival;

    public Scheduler(Settings settings, FaultLog faults)
    {
        State = new QueueState(settings, faults);
        Policy = Policy.Create(settings, State);
        Monitor = new TargetMonitor(State);
        _frames = new FrameCycle(State, Policy);
        FitToClasses();
    }

    public QueueState State { get; }

    public Policy Policy { get; }

    public TargetMonitor Monitor { get; }

    public ClassRecord[] Records { get; private set; } = [];

    public ReadOnlySpan<int> Order => _frames.Plan.Order;

    public long Frames => _frames.Count;

    /// <summary>Whether a free worker would find a job.</summary>
    public bool HasEligibleJob => EligibleClasses != 0;

    /// <summary>When the next waiting job expires, or infinity.</summary>
    public double NextExpiry => FindNextExpiry(out _);

    /// <summary>Whether any class may take the worker that the policy keeps free.</summary>
    public bool LendsKeptWorker { get; set; }

    /// <summary>One bit for each class that may not take a free worker, because that worker is being kept.</summary>
    public ulong HeldBack => LendsKeptWorker ? 0 : Policy.HeldBack;

    private ulong EligibleClasses => State.WaitingClasses & ~(_cappedClasses | State.KeyCappedClasses | HeldBack);

    /// <summary>Takes on new class settings, workers and budget. Existing classes must keep their indexes.</summary>
    public void Reconfigure(Settings settings, double now)
    {
        // The open frame is settled under the targets that it ran with.
        State.AdvanceTo(now);
        _frames.Close();
        State.Configure(settings);
        FitToClasses();
        Policy.Reconfigured();
    }

    /// <summary>The jobs that one key has waiting in a class. Null is the key of the jobs that have none.</summary>
    public int QueuedOf(int classIndex, string? key) => _queues[classIndex].QueuedOf(key);

    /// <summary>The keys that have a job waiting or running in a class, or 0 if it uses no keys.</summary>
    public int ActiveKeys(int classIndex) => _queues[classIndex].Keys?.ActiveKeys ?? 0;

    /// <summary>The keys with the most work waiting in a class, heaviest first. It looks at every key, so it is for snapshots.</summary>
    public KeyLoad[] HeaviestKeys(int classIndex, int count) => _queues[classIndex].Keys?.Heaviest(count) ?? [];

    public QueuePlace<TJob> Enqueue(int classIndex, in TJob job, double arrival, string? key = null)
    {
        var queue = _queues[classIndex];
        var keys = key is null ? queue.Keys : queue.UseKeys();
        Arrive(State.ClassArray[classIndex], arrival);
        var place = queue.Add(job, arrival, _sequence);
        keys?.Add(place, key);
        return place;
    }

    /// <summary>Gives a free worker its next job. With no job waiting or running, the busy period is over and the frame ends.</summary>
    public bool TryStart(double now, out TJob job, out StartedJob started)
    {
        CatchUp(now);
        CloseIdleKeys();
        ulong eligible = EligibleClasses;
        if (eligible == 0)
        {
            EndFrameIfIdle();
            job = default!;
            started = default;
            return false;
        }

        int index = Policy.Pick(_frames.Current(), eligible);
        var jobClass = State.ClassArray[index];
        var queue = _queues[index];
        if (queue.Keys is { } keys)
        {
            StartKeyed(jobClass, keys, eligible, out job, out started);
            return true;
        }

        double arrival = Take(jobClass, queue.Head, started: true, expired: false, out job);
        started = Occupy(jobClass, arrival);
        return true;
    }

    /// <summary>
    /// Starts a job at the instant it arrives, for a driver that has a free worker and no <see cref="HasEligibleJob"/>.
    /// Changes nothing and returns false if the job would have to wait.
    /// </summary>
    public bool TryStartAtOnce(int classIndex, string? key, double now, out StartedJob started)
    {
        Debug.Assert(!HasEligibleJob, "A job may not pass one that waits.");
        var keys = _queues[classIndex].Keys;
        if (((_cappedClasses | HeldBack) & ClassSet.Of(classIndex)) != 0 || keys?.IsAtCap(key) == true)
        {
            started = default;
            return false;
        }

        now = CatchUp(now);
        if (key is not null || keys is not null)
        {
            CloseIdleKeys();
            Enqueue(classIndex, default!, now, key);
            return TryStart(now, out _, out started);
        }

        // The policy sees the job arrive, wait for no time and be picked, as it would see any other.
        var jobClass = State.ClassArray[classIndex];
        Arrive(jobClass, now);
        Policy.Pick(_frames.Current(), ClassSet.Of(classIndex));
        Depart(jobClass, now, started: true, late: false, inFlood: false);
        started = Occupy(jobClass, now);
        return true;
    }

    /// <summary>Frees the job's worker, and returns the job's size.</summary>
    public double Finish(in StartedJob job, JobOutcome outcome, double now)
    {
        Records[job.ClassIndex].Count(outcome);
        return Release(job, now);
    }

    /// <summary>Frees the worker of a job whose outcome the driver counts later, and returns the job's size so far.</summary>
    public double Release(in StartedJob job, double now)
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
        if (_queues[job.ClassIndex].Keys is { } keys)
        {
            keys.Finish(job, size);
            _classesWithKeysToClose |= keys.ActiveKeys == 0 ? ClassSet.Of(job.ClassIndex) : 0;
        }

        Monitor.JobFinished(jobClass, size, state.Now - job.Start);
        if (job.IsInFlood)
        {
            Policy.FloodJobFinished(jobClass, size, state.Now - job.Start);
        }
        else
        {
            Policy.JobFinished(jobClass, size, state.Now - job.Start);
        }

        return size;
    }

    /// <summary>Ends the busy period if no job waits or runs, for a driver that does not call <see cref="TryStart"/> at the instant a job finishes.</summary>
    public void EndFrameIfIdle()
    {
        if (State.IsIdle)
        {
            CloseIdleKeys();
            _frames.Close();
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
        string? key = place.Line?.Name;
        double arrival = Take(State.ClassArray[classIndex], place, started: false, expired: outcome == JobOutcome.Expired, out var job);
        Records[classIndex].Count(outcome);
        return new ShedJob<TJob>(job, classIndex, arrival, now - arrival, key);
    }

    public ShedJob<TJob> ShedOldest(int classIndex, JobOutcome outcome, double now) => Shed(classIndex, _queues[classIndex].Head, outcome, now);

    public bool HasExpiredJob(double now) => (State.WaitingClasses & _expiringClasses) != 0 && Expiries.IsDue(NextExpiry, now);

    public bool TryExpire(double now, out ShedJob<TJob> expired)
    {
        bool due = Expiries.IsDue(FindNextExpiry(out int index), now);
        expired = due ? ShedOldest(index, JobOutcome.Expired, now) : default;
        return due;
    }

    /// <summary>Lets go of the memory kept for the next backlog: what was not needed since the last call, or all of it.</summary>
    public void Trim(bool all)
    {
        CloseIdleKeys();
        _pool.Trim(all);
        foreach (var queue in _queues)
        {
            queue.TrimKeys(all);
        }
    }

    /// <summary>Moves time on to <paramref name="now"/>, or to the latest arrival if a producer read the clock later.</summary>
    public double CatchUp(double now)
    {
        State.AdvanceTo(double.MaxNative(now, _latestArrival));
        return State.Now;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Arrive(ClassState jobClass, double arrival)
    {
        if (++_sequence == 1)
        {
            State.FirstArrival = arrival;
        }

        if (jobClass.Queued == 0)
        {
            jobClass.HeadArrival = arrival;
            jobClass.HeadSequence = _sequence;
            State.WaitingClasses |= ClassSet.Of(jobClass.Index);
        }

        jobClass.Arrive(arrival);
        _latestArrival = double.MaxNative(_latestArrival, arrival);
    }

    private void StartKeyed(ClassState jobClass, FairQueue<TJob> keys, ulong eligible, out TJob job, out StartedJob started)
    {
        // The class won this turn on its ordinary jobs' account, so a flood may not spend it while another target waits.
        ulong rivals = eligible & State.TargetClasses & ~(State.FloodOnlyClasses | ClassSet.Of(jobClass.Index));
        var line = keys.Start(passOverFloods: rivals != 0 && Policy.SetsFloodsAside, out double charge);
        bool isInFlood = line.IsFlooding;
        double arrival = Take(jobClass, line.Head, started: true, expired: false, out job);
        started = Occupy(jobClass, arrival) with { Key = line.Name, Account = line, Charge = charge, IsInFlood = isInFlood };
    }

    private double Take(ClassState jobClass, QueuePlace<TJob> place, bool started, bool expired, out TJob job)
    {
        var queue = _queues[jobClass.Index];
        job = place.Entry.Job;
        double arrival = place.Entry.Arrival;
        double wait = State.Now - arrival;
        bool late = expired | jobClass.IsLate(wait);
        bool inFlood = queue.Keys is { } keys && keys.Remove(place, wait, started, late);
        queue.Remove(place, keepSpare: started);
        if (jobClass.Queued > 1)
        {
            ref var head = ref queue.Head.Entry;
            jobClass.HeadArrival = head.Arrival;
            jobClass.HeadSequence = head.Sequence;
        }

        Depart(jobClass, arrival, started, late, inFlood);
        return arrival;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Depart(ClassState jobClass, double arrival, bool started, bool late, bool inFlood)
    {
        double wait = State.Now - arrival;
        jobClass.Leave(arrival, wait, started, late, inFlood);
        State.FrameClasses |= ClassSet.Of(jobClass.Index);
        if (jobClass.Queued == 0)
        {
            State.WaitingClasses &= ~ClassSet.Of(jobClass.Index);
        }

        Records[jobClass.Index].AddWait(wait, started);
        Monitor.JobLeft(jobClass, wait, started);
        if (!inFlood || !Policy.SetsFloodsAside)
        {
            Policy.JobLeft(jobClass, wait, started);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private StartedJob Occupy(ClassState jobClass, double arrival)
    {
        var state = State;
        Debug.Assert(state.BusyWorkers < state.Workers, "Only a free worker asks for a job.");
        state.BusyWorkers++;
        if (++jobClass.Running >= jobClass.Settings.MaxWorkers)
        {
            _cappedClasses |= ClassSet.Of(jobClass.Index);
        }

        int level = state.Now - state.LevelChangedAt >= state.Settings.MinDwell ? _frames.Plan.Level : state.Level;
        return new StartedJob(jobClass.Index, level, arrival, state.Now, state.WorkClock);
    }

    // Not done when a class's last job finishes, since the driver may not yet have enqueued what arrived while that ran.
    private void CloseIdleKeys()
    {
        for (; _classesWithKeysToClose != 0; _classesWithKeysToClose &= _classesWithKeysToClose - 1)
        {
            _queues[BitOperations.TrailingZeroCount(_classesWithKeysToClose)].Keys?.CloseIdleKeys();
        }
    }

    private double FindNextExpiry(out int classIndex) => Expiries.FindNext(State, State.WaitingClasses & _expiringClasses, out classIndex);

    private void FitToClasses()
    {
        var added = State.ClassArray[_queues.Length..];
        _queues = [.. _queues, .. added.Select(jobClass => new ClassQueue<TJob>(jobClass, State, _pool))];
        Records = [.. Records, .. added.Select(_ => new ClassRecord())];
        _expiringClasses = _cappedClasses = 0;
        foreach (var jobClass in State.ClassArray)
        {
            ulong bit = ClassSet.Of(jobClass.Index);
            jobClass.Jobs = _queues[jobClass.Index];
            _queues[jobClass.Index].Reconfigured();
            _expiringClasses |= double.IsFinite(jobClass.Settings.MaxWait) ? bit : 0;
            _cappedClasses |= jobClass.Running >= jobClass.Settings.MaxWorkers ? bit : 0;
        }

        _frames.Plan.Reset(State);
        Monitor.FitToClasses();
    }
}
