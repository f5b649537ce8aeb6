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
    private readonly Books _books;
    private readonly Rush _rush;
    private readonly ChunkPool<TJob> _pool = new();
    private ClassQueue<TJob>[] _queues = [];
    private ulong _expiringClasses;
    private ulong _cappedClasses;
    private ulong _classesWithKeysToClose;

    public Scheduler(Settings settings, FaultLog faults)
    {
        State = new QueueState(settings, faults);
        Policy = Policy.Create(settings, State);
        _frames = new FrameCycle(State, Policy);
        _books = new Books(State, Policy);
        _rush = new Rush(State, Policy, _frames, _books);
        FitToClasses();
    }

    public QueueState State { get; }

    public Policy Policy { get; }

    public TargetMonitor Monitor => _books.Monitor;

    public ClassRecord[] Records => _books.Records;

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
        AdvanceTo(now);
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
        var place = Reserve(classIndex, arrival, key);
        place.Entry.Job = job;
        return place;
    }

    /// <summary>Like <see cref="Enqueue"/>, for a driver that writes the job into its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public QueuePlace<TJob> Reserve(int classIndex, double arrival, string? key)
    {
        var queue = _queues[classIndex];
        var keys = key is null ? queue.Keys : queue.UseKeys();
        Arrive(queue.Class, arrival);
        var place = queue.Add(arrival, State.Arrivals);
        keys?.Add(place, key);
        return place;
    }

    /// <summary>Gives a free worker its next job. With no job waiting or running, the busy period is over and the frame ends.</summary>
    public bool TryStart(double now, out TJob job, out StartedJob started)
    {
        bool hasStarted = TryStartInPlace(now, out var place, out started);
        job = hasStarted ? place.TakeJob() : default!;
        return hasStarted;
    }

    /// <summary>Like <see cref="TryStart"/>, for a driver that moves the job out of its old place, and clears that, before its next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryStartInPlace(double now, out QueuePlace<TJob> place, out StartedJob started)
    {
        RushTo(now);
        CloseIdleKeys();
        ulong eligible = EligibleClasses;
        if (eligible == 0)
        {
            EndFrameIfIdle();
            place = default;
            started = default;
            return false;
        }

        var queue = _queues[Pick(eligible)];
        if (queue.Keys is not null)
        {
            place = StartKeyed(queue, eligible, out started);
            return true;
        }

        place = queue.Head;
        started = Occupy(queue.Class, Take(queue, place, keepSpare: true), inFlood: false);
        return true;
    }

    /// <summary>
    /// Starts a job at the instant it arrives, for a driver that has a free worker and no <see cref="HasEligibleJob"/>.
    /// Changes nothing and returns false if the job would have to wait.
    /// </summary>
    public bool TryStartAtOnce(int classIndex, string? key, double now, out StartedJob started)
    {
        Debug.Assert(!HasEligibleJob, "A job may not pass one that waits.");
        var queue = _queues[classIndex];
        var keys = queue.Keys;
        if (((_cappedClasses | HeldBack) & ClassSet.Of(classIndex)) != 0 || keys?.IsAtCap(key) == true)
        {
            started = default;
            return false;
        }

        now = RushTo(now);
        if (key is not null || keys is not null)
        {
            CloseIdleKeys();
            Reserve(classIndex, now, key);
            return TryStart(now, out _, out started);
        }

        // The policy sees the job arrive, wait for no time and be picked, as it would see any other.
        var jobClass = queue.Class;
        Arrive(jobClass, now);
        Pick(ClassSet.Of(classIndex));
        Leave(jobClass, now);
        started = Occupy(jobClass, now, inFlood: false);
        return true;
    }

    /// <summary>Frees the job's worker, and returns the job's size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Finish(in StartedJob job, JobOutcome outcome, double now)
    {
        if (outcome == JobOutcome.Completed && _rush.TryAdvanceTo(now))
        {
            double size = Vacate(job);
            _rush.JobCompleted(job.ClassIndex, job.IsInFlood, size, State.Now - job.Start);
            return size;
        }

        Records[job.ClassIndex].Count(outcome);
        return Release(job, now);
    }

    /// <summary>Frees the worker of a job whose outcome the driver counts later, and returns the job's size so far.</summary>
    public double Release(in StartedJob job, double now)
    {
        AdvanceTo(now);
        Runs run = default;
        run.Add(Vacate(job), State.Now - job.Start);
        _books.JobsFinished(State.ClassArray[job.ClassIndex], run, job.IsInFlood, endsAllBusySpell: State.BusyWorkers + 1 == State.Workers);
        return run.Size;
    }

    /// <summary>Ends the busy period if no job waits or runs, for a driver that does not call <see cref="TryStart"/> at the instant a job finishes.</summary>
    public void EndFrameIfIdle()
    {
        if (State.IsIdle)
        {
            CloseIdleKeys();
            if (!_rush.IsOn)
            {
                _frames.Close();
            }
        }
    }

    /// <summary>Records that a level is now in force.</summary>
    public void SetLevel(int level, double now)
    {
        AdvanceTo(now);
        State.SetLevel(level);
    }

    /// <summary>Removes a waiting job. The time it has waited still counts against its class.</summary>
    public ShedJob<TJob> Shed(int classIndex, QueuePlace<TJob> place, JobOutcome outcome, double now)
    {
        var queue = _queues[classIndex];
        string? key = place.Line?.Name;
        double wait = CatchUp(now) - place.Entry.Arrival;
        bool late = outcome == JobOutcome.Expired || queue.Class.IsLate(wait);
        bool inFlood = queue.Keys is { } keys && keys.Remove(place, wait, started: false, late);
        double arrival = Take(queue, place, keepSpare: false);
        var job = place.TakeJob();
        _books.JobsLeft(queue.Class, Departures.One(wait, started: false, late), inFlood);
        Records[classIndex].Count(outcome);
        return new ShedJob<TJob>(job, classIndex, arrival, wait, key);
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

    /// <summary>Brings the books up to <paramref name="now"/>, or to the latest arrival if a producer read the clock later.</summary>
    public double CatchUp(double now)
    {
        AdvanceTo(double.MaxNative(now, State.LatestArrival));
        return State.Now;
    }

    private void AdvanceTo(double now)
    {
        _rush.End();
        State.AdvanceTo(now);
    }

    /// <summary>Like <see cref="CatchUp"/>, but lets a rush go on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RushTo(double now)
    {
        now = double.MaxNative(now, State.LatestArrival);
        if (!_rush.TryAdvanceTo(now))
        {
            State.AdvanceTo(now);
        }

        return State.Now;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Arrive(ClassState jobClass, double arrival)
    {
        if (++State.Arrivals == 1)
        {
            State.FirstArrival = arrival;
        }

        if (jobClass.Queued == 0)
        {
            jobClass.SetHead(arrival, State.Arrivals);
            State.WaitingClasses |= ClassSet.Of(jobClass.Index);
        }

        jobClass.Arrive(arrival);
        State.LatestArrival = double.MaxNative(State.LatestArrival, arrival);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Pick(ulong eligible)
    {
        if (_rush.IsOn)
        {
            return State.FloodOnlyClasses == 0 ? _frames.Plan.First(eligible) : Policy.Pick(_frames.Plan, eligible);
        }

        int index = Policy.Pick(_frames.Current(), eligible);
        _rush.JobPicked();
        return index;
    }

    private QueuePlace<TJob> StartKeyed(ClassQueue<TJob> queue, ulong eligible, out StartedJob started)
    {
        // The class won this turn on its ordinary jobs' account, so a flood may not spend it while another target waits.
        ulong rivals = eligible & State.TargetClasses & ~(State.FloodOnlyClasses | ClassSet.Of(queue.Class.Index));
        var line = queue.Keys!.Start(passOverFloods: rivals != 0 && Policy.SetsFloodsAside, out double charge);
        var place = line.Head;
        double wait = State.Now - place.Entry.Arrival;
        bool inFlood = queue.Keys.Remove(place, wait, started: true, queue.Class.IsLate(wait));
        started = Occupy(queue.Class, Take(queue, place, keepSpare: true), inFlood) with { Key = line.Name, Account = line, Charge = charge, IsInFlood = inFlood };
        return place;
    }

    /// <summary>Takes a job out of its class's queue, and returns when it arrived.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Take(ClassQueue<TJob> queue, QueuePlace<TJob> place, bool keepSpare)
    {
        double arrival = place.Entry.Arrival;
        queue.Remove(place, keepSpare);
        Leave(queue.Class, arrival);
        return arrival;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave(ClassState jobClass, double arrival)
    {
        jobClass.Leave(arrival);
        if (jobClass.Queued == 0)
        {
            State.WaitingClasses &= ~ClassSet.Of(jobClass.Index);
        }
    }

    /// <summary>Books the wait of a job that has just left its queue, and gives it a worker.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private StartedJob Occupy(ClassState jobClass, double arrival, bool inFlood)
    {
        var state = State;
        double wait = state.Now - arrival;
        Records[jobClass.Index].Waits.Add(wait);
        if (_rush.IsOn)
        {
            _rush.JobStarted(jobClass.Index, inFlood, wait, jobClass.IsLate(wait));
        }
        else
        {
            _books.JobsLeft(jobClass, Departures.One(wait, started: true, jobClass.IsLate(wait)), inFlood);
        }

        Debug.Assert(state.BusyWorkers < state.Workers, "Only a free worker asks for a job.");
        state.BusyWorkers++;
        if (++jobClass.Running >= jobClass.Settings.MaxWorkers)
        {
            _cappedClasses |= ClassSet.Of(jobClass.Index);
        }

        int level = state.Now - state.LevelChangedAt >= state.Settings.MinDwell ? _frames.Plan.Level : state.Level;
        return new StartedJob(jobClass.Index, level, arrival, state.Now, state.WorkClock);
    }

    /// <summary>Takes a job's worker back, and returns the job's size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Vacate(in StartedJob job)
    {
        var state = State;
        var queue = _queues[job.ClassIndex];
        var jobClass = queue.Class;
        state.BusyWorkers--;
        if (jobClass.Running-- == jobClass.Settings.MaxWorkers)
        {
            _cappedClasses &= ~ClassSet.Of(job.ClassIndex);
        }

        double size = double.MaxNative(0, state.WorkClock - job.WorkClock);
        if (queue.Keys is { } keys)
        {
            keys.Finish(job, size);
            _classesWithKeysToClose |= keys.ActiveKeys == 0 ? ClassSet.Of(job.ClassIndex) : 0;
        }

        return size;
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
        _books.FitToClasses();
    }
}
