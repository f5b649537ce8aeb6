using System.Runtime.CompilerServices;
using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>
/// The state machine of the live dispatcher. It owns the scheduler and the lock around it, and every job
/// changes stage under that lock. Jobs, callbacks, actuators and listeners run outside it.
/// </summary>
/// <remarks>As an item of work for the thread pool, it is the <see cref="Lookout"/>'s scout.</remarks>
internal sealed class DispatchEngine : IThreadPoolWorkItem, IDisposable
{
    // Each look at the arrivals takes cache lines from the producers' core, and costs more than an empty job.
    private const double LookInterval = 5e-6;

    private readonly Scheduler<Job> _scheduler;
    private readonly QueueState _queue;
    private readonly Intake _intake;
    private readonly ExpiryAlarm _alarm;
    private readonly StartReminder _reminder;
    private readonly JobSteps _steps;
    private readonly Lookout _lookout;
    private readonly Crew _crew;
    private readonly PoolGuard _poolGuard;
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Latch _sync;
    private DispatcherState _state;
    private bool _mayStartJobs;
    private bool _isAtRest = true;

    public DispatchEngine(Settings settings, DispatchClock clock, OutcomeReporter outcomes, LevelSwitch? levels)
    {
        Clock = clock;
        Outcomes = outcomes;
        Levels = levels;
        _scheduler = new Scheduler<Job>(settings, outcomes.Faults);
        _queue = _scheduler.State;
        _crew = new Crew(this);
        _poolGuard = new PoolGuard(() => _crew.IsAllParked ? 0 : _queue.Workers);
        _alarm = new ExpiryAlarm(clock, () => outcomes.Guard("expiry timer", ExpireOverdue));
        _reminder = new StartReminder(clock, outcomes);
        _intake = new Intake(clock, _scheduler, _alarm, _reminder, scout: this);
        _lookout = new Lookout(_intake, scout: this);
        _steps = new JobSteps(_scheduler, _intake, hasActuator: levels is not null);
        ConfigureLanesLocked();
    }

    public DispatchClock Clock { get; }

    public OutcomeReporter Outcomes { get; }

    /// <summary>Null with no actuator: a level is then in force as soon as it is chosen.</summary>
    public LevelSwitch? Levels { get; }

    public Intake Intake => _intake;

    public Settings Settings => _queue.Settings;

    /// <summary>Called under the lock when a job starts after <see cref="TryRest"/> has succeeded. Set once, before the start.</summary>
    public Action BecameBusy { get; set; } = null!;

    /// <summary>Set once, before the start.</summary>
    public Action<Exception> WorkerFailed { get; set; } = null!;

    private bool HasFreeWorker => _mayStartJobs && _queue.BusyWorkers < _queue.Workers;

    /// <inheritdoc cref="Intake.Submit"/>
    public void Submit(Ticket ticket) => _intake.Submit(ticket);

    public Admission Admit(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        using (_sync.Enter())
        {
            return AdmitLocked(lane, job, key, whenFull);
        }
    }

    /// <summary>Like <see cref="Admit"/>, but returns null if that would mean waiting for the lock.</summary>
    public Admission? TryAdmit(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        if (!_sync.TryEnter(out var scope))
        {
            return null;
        }

        using (scope)
        {
            return AdmitLocked(lane, job, key, whenFull);
        }
    }

    public bool CheckRoom(Lane lane, string? key)
    {
        using (_sync.Enter())
        {
            return _intake.CheckRoomUnderEngine(lane, key);
        }
    }

    /// <summary>How many more workers the class could take under this key, and how many of its jobs wait. It counts nothing as rejected.</summary>
    public (int Free, int Waiting) Peek(int classIndex, string? key) => WithScheduler(_ =>
    {
        var jobClass = _queue.ClassArray[classIndex];
        int free = Math.Min(_queue.Workers - _queue.BusyWorkers, jobClass.Settings.MaxWorkers - jobClass.Running);
        if (jobClass.Settings.MaxWorkersPerKey != int.MaxValue)
        {
            free = Math.Min(free, jobClass.Settings.MaxWorkersPerKey - _crew.RunningIn(classIndex).Count(worker => worker.Started.Key == key));
        }

        bool mayStart = _state == DispatcherState.Running && (_scheduler.HeldBack & ClassSet.Of(classIndex)) == 0;
        return (mayStart ? Math.Max(0, free) : 0, jobClass.Queued);
    });

    public void ReadArrivals()
    {
        using (_sync.Enter())
        {
            _intake.ReadArrivalsUnderEngine();
        }
    }

    /// <summary>Starts a lease on the spot, if a worker is left once every job that could start has one.</summary>
    public WorkerLease? TryLend(Lane lane, string? key)
    {
        double now = Clock.Now;
        using (_sync.Enter(Collision.StandBack))
        {
            if (_state != DispatcherState.Running)
            {
                return null;
            }

            if (_intake.HasArrivalsUnderEngine || _scheduler.HasEligibleJob)
            {
                StartEligibleJobsLocked(now);
            }

            // A class can be full while a worker is free, if its keys are at their caps. Callers in line must not be passed then.
            bool hasRoom = _queue.ClassArray[lane.Index].Queued < lane.Settings.Capacity;
            var lease = hasRoom && HasFreeWorker && !_scheduler.HasEligibleJob ? TryLendLocked(lane, key, now) : null;
            AttendLocked();
            return lease;
        }
    }

    void IThreadPoolWorkItem.Execute()
    {
        Worker worker;
        using (_sync.Enter())
        {
            _lookout.ScoutArrived();
            worker = _crew.Take();
        }

        worker.Work(Turn.Retry);
    }

    /// <summary>Gives a worker that has no job its next one, or parks it.</summary>
    public Turn Next(Worker worker)
    {
        double now = Clock.Now;
        using (_sync.Enter())
        {
            return PickLocked(worker, now, mustLook: true, mayPark: true);
        }
    }

    /// <summary>Counts a worker's job as completed and gives it the next, in one turn of the lock.</summary>
    /// <param name="worker">The worker.</param>
    /// <param name="stamp">Names the job. If that has ended already, nothing happens.</param>
    /// <param name="mustLook">
    /// Whether the job may have caused an arrival. If not, and the worker looked within the last few microseconds,
    /// it picks among the jobs it knows of: one that arrived since is simply taken to have come just after the pick.
    /// </param>
    /// <param name="ticket">The job's ticket, for the worker to end. The worker is not parked before that, so that a stop waits for it.</param>
    public Turn Complete(Worker worker, long stamp, bool mustLook, out Ticket? ticket)
    {
        double now = Clock.Now;
        using (_sync.Enter(Collision.StandBack))
        {
            ticket = null;
            if (worker.Stamp != stamp)
            {
                return Turn.Leave;
            }

            ticket = worker.Job.Ticket;
            _steps.Finish(worker, JobOutcome.Completed, now);
            return PickLocked(worker, now, mustLook, mayPark: ticket is null);
        }
    }

    /// <summary>Like <see cref="Complete"/>, for when there are listeners. There is a report unless the turn is <see cref="Turn.Leave"/>.</summary>
    public Turn CompleteAndReport(Worker worker, long stamp, bool mustLook, out JobReport report)
    {
        double now = Clock.Now;
        using (_sync.Enter(Collision.StandBack))
        {
            if (worker.Stamp != stamp)
            {
                report = default;
                return Turn.Leave;
            }

            report = _steps.FinishAndReport(worker, JobOutcome.Completed, now);
            return PickLocked(worker, now, mustLook, mayPark: false);
        }
    }

    /// <summary>Ends a worker's job and returns its report, or null if the job that the stamp names has ended already.</summary>
    public JobReport? Finish(Worker worker, long stamp, JobOutcome outcome)
    {
        double now = Clock.Now;
        using (_sync.Enter())
        {
            if (worker.Stamp != stamp)
            {
                return null;
            }

            var report = _steps.FinishAndReport(worker, outcome, now);
            EndBusyPeriodLocked();
            _lookout.Publish(HasFreeWorker);
            return report;
        }
    }

    /// <summary>If true, whoever ends that job will see what the caller has written so far.</summary>
    public bool IsRunning(Worker worker, long stamp)
    {
        using (_sync.Enter())
        {
            return worker.Stamp == stamp;
        }
    }

    /// <summary>Frees the place of a job that goes on running. Its outcome is counted when it ends.</summary>
    public bool Release(Worker worker, long stamp)
    {
        double now = Clock.Now;
        RunLimit? limit;
        using (_sync.Enter())
        {
            if (worker.Stamp != stamp || worker.IsReleased)
            {
                return false;
            }

            _steps.Release(worker, now);
            limit = worker.Limit;
            EndBusyPeriodLocked();
            AttendLocked();
        }

        limit?.StopTimer();
        return true;
    }

    /// <summary>Called when a ticket's token is cancelled, whatever stage the job has reached.</summary>
    public void Cancel(Ticket ticket)
    {
        JobReport? report = null;
        using (_sync.Enter())
        {
            if (!_intake.TryWithdrawUnderEngine(ticket))
            {
                // A running job hears of it through its own token.
                if (ticket.Stage != TicketStage.Queued || !ticket.TokenCancelsJob)
                {
                    return;
                }

                _intake.ReadArrivalsUnderEngine();
                report = _steps.Cancel(ticket, Clock.Now);
                AttendLocked();
            }
        }

        var exception = new OperationCanceledException(ticket.Token);
        if (report is { } accepted)
        {
            Outcomes.Ended(accepted, exception);
        }
        else
        {
            ticket.End(JobOutcome.Cancelled, exception);
        }
    }

    public void ExpireOverdue() => Outcomes.Pending.Run(() =>
    {
        List<JobReport> expired;
        using (_sync.Enter())
        {
            _alarm.Forget();
            _intake.ReadArrivalsUnderEngine();
            expired = _steps.ExpireOverdue(Clock.Now);
            _alarm.Watch(_scheduler.NextExpiry);
            AttendLocked();
        }

        expired.ForEach(report => Outcomes.Expired(report));
    });

    /// <summary>Does nothing unless the dispatcher was waiting to start.</summary>
    public void Start()
    {
        _reminder.Dispose();
        using (_sync.Enter())
        {
            if (_state == DispatcherState.NotStarted)
            {
                _state = DispatcherState.Running;
                _mayStartJobs = true;
                AttendLocked();
            }
        }
    }

    /// <summary>Refuses new jobs other than follow-ups. The task completes when no job is left that could run.</summary>
    public Task Drain()
    {
        List<Ticket> refused = [];
        _reminder.Dispose();
        using (_sync.Enter())
        {
            if (_state < DispatcherState.Draining)
            {
                _state = DispatcherState.Draining;
                refused = _intake.CloseUnderEngine(_state);

                // The jobs that a worker was kept for are refused from here on.
                _scheduler.LendsKeptWorker = true;
                AttendLocked();
                CheckDrainedLocked();
            }
        }

        refused.ForEach(OutcomeReporter.Refused);
        return _drained.Task;
    }

    /// <summary>Starts no more jobs, and returns the reports of those that wait, for handing back. Call <see cref="Drain"/> first.</summary>
    public List<JobReport> Stop()
    {
        List<JobReport> unstarted;
        List<Ticket> refused;
        using (_sync.Enter())
        {
            _state = DispatcherState.Stopped;
            _mayStartJobs = false;
            refused = _intake.CloseUnderEngine(_state);
            unstarted = _steps.HandBackAll(Clock.Now);
            _scheduler.Trim(all: true);
            _lookout.Publish(HasFreeWorker);
            CheckDrainedLocked();
        }

        refused.ForEach(OutcomeReporter.Refused);
        return unstarted;
    }

    /// <summary>The workers of jobs that were given up on never come back, and a later stop must not wait for them.</summary>
    public void EndDrain() => _drained.TrySetResult();

    /// <summary>Takes on new classes, class settings, workers and budget. Existing classes must keep their places.</summary>
    public void Reconfigure(Settings settings)
    {
        using (_sync.Enter())
        {
            _scheduler.Reconfigure(settings, Clock.Now);
            ConfigureLanesLocked();
            AttendLocked();
        }

        ExpireOverdue();
    }

    public void SetLevel(int level)
    {
        using (_sync.Enter())
        {
            _scheduler.SetLevel(level, Clock.Now);
        }
    }

    /// <summary>Reads or adjusts the scheduler's accounts, brought up to the present, under the lock.</summary>
    public T WithScheduler<T>(Func<Scheduler<Job>, T> use)
    {
        using (_sync.Enter())
        {
            _intake.ReadArrivalsUnderEngine();
            _scheduler.CatchUp(Clock.Now);
            return use(_scheduler);
        }
    }

    public Worker[] GetWorkers()
    {
        using (_sync.Enter())
        {
            return [.. _crew.All];
        }
    }

    public DispatcherSnapshot GetSnapshot() => WithScheduler(scheduler =>
    {
        var snapshot = scheduler.TakeSnapshot(_queue.Now);
        var classes = snapshot.Classes.Select((jobClass, index) => jobClass with { Rejected = _intake.Lanes[index].Rejected });
        return snapshot with { State = _state, Classes = [.. classes.Select((jobClass, index) => _crew.DescribeRunning(jobClass, index, _queue.Now))] };
    });

    /// <summary>A worker is kept until a long job ends. If none seems about to, they may be waiting for the very job that is held back.</summary>
    public void LendKeptWorkerIfStalled()
    {
        using (_sync.Enter())
        {
            double now = Clock.Now;
            if (HasFreeWorker && _scheduler.HeldBack != 0 && _crew.AreAllOverlong(_queue, now))
            {
                _scheduler.LendsKeptWorker = true;
                StartEligibleJobsLocked(now);
                _scheduler.LendsKeptWorker = false;
                AttendLocked();
            }
        }
    }

    /// <summary>Lets go of spare memory. After a quiet spell, with nothing running or waiting, also asks to be told when a job next starts.</summary>
    public bool TryRest(bool wasQuiet) => WithScheduler(scheduler =>
    {
        _isAtRest = wasQuiet && _queue.IsIdle;
        scheduler.Trim(all: _isAtRest);
        _crew.Trim(keep: _queue.Workers);
        if (_isAtRest)
        {
            _poolGuard.Rest();
        }

        return _isAtRest;
    });

    public void Dispose()
    {
        _poolGuard.Rest();
        _alarm.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Admission AdmitLocked(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        var admission = _intake.AdmitUnderEngine(lane, job, key, whenFull);
        _steps.LineChanged(lane);
        AttendLocked();
        return admission;
    }

    // The runtime would fit it to its first calls. Those usually find no job, which leaves the code for a backlog unoptimized.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Turn PickLocked(Worker worker, double now, bool mustLook, bool mayPark)
    {
        if (HasFreeWorker)
        {
            // A clock that stands still is a fake one, and says nothing about how long ago the last look was.
            bool hasJustLooked = !mustLook && now - worker.LastLook.Time is > 0 and < LookInterval;
            if (!hasJustLooked || !_scheduler.HasEligibleJob)
            {
                if (hasJustLooked && worker.LastLook.Found > 1)
                {
                    return ComeBackLocked(Turn.Pause);
                }

                worker.LastLook = (now, _intake.ReadArrivalsUnderEngine());
            }

            if (_scheduler.HasExpiredJob(now))
            {
                return ComeBackLocked(Turn.Expire);
            }

            if (_steps.TryStart(worker, now))
            {
                AttendLocked();
                return Turn.Run;
            }
        }

        if (!mayPark || (HasFreeWorker && !_lookout.TryWatch()))
        {
            return ComeBackLocked(Turn.Retry);
        }

        _crew.Park(worker);
        _lookout.Publish(HasFreeWorker);
        CheckDrainedLocked();
        return Turn.Leave;
    }

    private Turn ComeBackLocked(Turn turn)
    {
        _lookout.Publish(HasFreeWorker);
        return turn;
    }

    // The scout would get to these in a moment, but a lease must know now whether they leave it a worker.
    private void StartEligibleJobsLocked(double now)
    {
        _intake.ReadArrivalsUnderEngine();
        while (HasFreeWorker && _scheduler.HasEligibleJob && !_scheduler.HasExpiredJob(now))
        {
            var worker = _crew.Take();
            worker.Queue(_steps.TryStart(worker, now) ? Turn.Run : Turn.Retry, preferLocal: false);
        }
    }

    private WorkerLease? TryLendLocked(Lane lane, string? key, double now)
    {
        var worker = _crew.Take();
        if (_steps.TryLend(worker, lane, key, now))
        {
            return new WorkerLease(worker, worker.Stamp);
        }

        _crew.Park(worker);
        return null;
    }

    // The next pick comes later, and a job that arrives before it must not prolong this busy period.
    private void EndBusyPeriodLocked()
    {
        if (_queue.IsIdle && !_intake.HasArrivalsUnderEngine)
        {
            _scheduler.EndFrameIfIdle();
        }
    }

    /// <summary>Called after whatever may have started a job, freed a worker or made a job eligible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AttendLocked()
    {
        bool hasFreeWorker = HasFreeWorker;
        _lookout.Publish(hasFreeWorker);
        if (hasFreeWorker && (_scheduler.HasEligibleJob || !_lookout.TryWatch()))
        {
            _lookout.Send();
        }

        if (_isAtRest && _queue.BusyWorkers > 0)
        {
            _isAtRest = false;
            _poolGuard.Watch();
            BecameBusy();
        }
    }

    private void CheckDrainedLocked()
    {
        if (_state >= DispatcherState.Draining && _crew.IsAllParked && (_queue.IsIdle || !_mayStartJobs))
        {
            _drained.TrySetResult();
        }
    }

    private void ConfigureLanesLocked()
    {
        _intake.ConfigureUnderEngine(this);
        _steps.LanesChanged();
    }
}
