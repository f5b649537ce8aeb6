using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>
/// The state machine of the live dispatcher. It owns the scheduler and the lock around it, and every job
/// changes stage under that lock. Jobs, callbacks, actuators and listeners run outside it.
/// </summary>
internal sealed class DispatchEngine : IDisposable
{
    // Each look at the arrivals takes cache lines from the producers' core, and costs more than an empty job.
    private const double LookInterval = 5e-6;

    private readonly Lock _sync = new();
    private readonly Scheduler<Job> _scheduler;
    private readonly Intake _intake;
    private readonly ExpiryAlarm _alarm;
    private readonly Action _becameBusy;
    private readonly bool _hasActuator;
    private ulong _classesWithLine;
    private DispatcherState _state;
    private bool _isAtRest = true;

    /// <param name="settings">The first configuration.</param>
    /// <param name="clock">The source of time.</param>
    /// <param name="outcomes">Where ended jobs go.</param>
    /// <param name="hasActuator">Whether a level needs putting into force before it counts.</param>
    /// <param name="becameBusy">Called under the lock when a job starts after <see cref="TryRest"/> has succeeded.</param>
    public DispatchEngine(Settings settings, DispatchClock clock, OutcomeReporter outcomes, bool hasActuator, Action becameBusy)
    {
        Clock = clock;
        Outcomes = outcomes;
        _hasActuator = hasActuator;
        _becameBusy = becameBusy;
        _scheduler = new Scheduler<Job>(settings, outcomes.Faults);
        _alarm = new ExpiryAlarm(clock, () => outcomes.Guard("expiry timer", ExpireOverdue));
        _intake = new Intake(clock, _scheduler, _alarm);
        _intake.ConfigureUnderEngine(this);
    }

    public DispatchClock Clock { get; }

    public OutcomeReporter Outcomes { get; }

    public Intake Intake => _intake;

    public Settings Settings => _scheduler.State.Settings;

    /// <summary>Set once, before any job is submitted.</summary>
    public Worker[] Workers { get; set; } = [];

    public Admission TryAdmit(Lane lane, in Job job, bool mayWait)
    {
        while (true)
        {
            if (_intake.TryAdmit(lane, job, mayWait) is { } admission)
            {
                return admission;
            }

            // The workers are all busy, so the producer makes way for its job itself.
            lock (_sync)
            {
                _intake.ReadArrivalsUnderEngine();
            }
        }
    }

    /// <summary>Accepts a ticket now or when its class has room. From here on, whatever happens reaches it through <see cref="Ticket.End"/>.</summary>
    public void Submit(Ticket ticket)
    {
        ticket.ListenForCancellation();
        var admission = TryAdmit(ticket.Lane, new Job(ticket), mayWait: true);
        if (admission == Admission.Full)
        {
            lock (_sync)
            {
                // Room may have come free since the first try, and would then never be offered.
                admission = _intake.TryJoinLineUnderEngine(ticket) ? admission : Admission.Closed;
                _classesWithLine |= ClassSet.Of(ticket.Lane.Index);
                OfferRoomLocked(ticket.Lane.Index);
            }
        }

        if (admission == Admission.Closed)
        {
            OutcomeReporter.Refused(ticket);
        }
    }

    /// <summary>Gives a free worker its next job. If the worker still holds one, that job completed, and one turn of the lock serves both.</summary>
    /// <param name="worker">The worker.</param>
    /// <param name="mustLook">
    /// Whether the worker's last job may have caused an arrival. If not, and the worker looked within the last few microseconds,
    /// it picks among the jobs it knows of: one that arrived since is simply taken to have come just after the pick.
    /// </param>
    /// <param name="completed">The ticket of the job that this finished, for the worker to end.</param>
    public Turn Next(Worker worker, bool mustLook, out Ticket? completed)
    {
        double now = Clock.Now;
        lock (_sync)
        {
            completed = worker.IsBusy ? worker.Job.Ticket : null;
            if (worker.IsBusy)
            {
                FinishLocked(worker, JobOutcome.Completed, now);
            }

            // A clock that stands still is a fake one, and says nothing about how long ago the last look was.
            bool hasJustLooked = !mustLook && now - worker.LastLook.Time is > 0 and < LookInterval;
            if (!hasJustLooked || !_scheduler.HasEligibleJob)
            {
                if (hasJustLooked && worker.LastLook.Found > 1)
                {
                    return Turn.Pause;
                }

                worker.LastLook = (now, _intake.ReadArrivalsUnderEngine());
            }

            if (_scheduler.HasExpiredJob(now))
            {
                return Turn.Expire;
            }

            if (_state != DispatcherState.Stopped && _scheduler.TryStart(now, out worker.Job, out worker.Started))
            {
                StartLocked(worker);
                return Turn.Run;
            }

            // Jobs that wait for a capped class are left to the workers that hold that class.
            return _state >= DispatcherState.Draining ? Turn.Exit : _intake.TryGoIdleUnderEngine() ? Turn.Sleep : Turn.Retry;
        }
    }

    /// <summary>Frees a worker and returns its job's report, or null if shutdown has already given up on that job.</summary>
    public JobReport? Finish(Worker worker, JobOutcome outcome)
    {
        double now = Clock.Now;
        lock (_sync)
        {
            if (!worker.IsBusy)
            {
                return null;
            }

            var (job, started) = (worker.Job, worker.Started);
            double size = FinishLocked(worker, outcome, now);

            // The worker's next turn comes later, and a job that arrives before it must not prolong this busy period.
            if (_scheduler.State.IsIdle && !_intake.HasArrivalsUnderEngine)
            {
                _scheduler.EndFrameIfIdle();
            }

            return new JobReport(job, worker.Class.Name, outcome, started.Arrival, started.Wait, _scheduler.State.Now - started.Start, size);
        }
    }

    /// <summary>Called when a ticket's token is cancelled, whatever stage the job has reached.</summary>
    public void Cancel(Ticket ticket)
    {
        ShedJob<Job>? shed = null;
        lock (_sync)
        {
            if (!_intake.TryWithdrawUnderEngine(ticket))
            {
                // A running job hears of it through its own token.
                if (ticket.Stage != TicketStage.Queued || !ticket.TokenCancelsJob)
                {
                    return;
                }

                _intake.ReadArrivalsUnderEngine();
                shed = ReleaseLocked(_scheduler.Shed(ticket.Lane.Index, ticket.Place, JobOutcome.Cancelled, Clock.Now));
            }
        }

        var exception = new OperationCanceledException(ticket.Token);
        if (shed is { } job)
        {
            Outcomes.Ended(Report(job, JobOutcome.Cancelled), exception);
        }
        else
        {
            ticket.End(JobOutcome.Cancelled, exception);
        }
    }

    public void ExpireOverdue() => Outcomes.Pending.Run(() =>
    {
        List<ShedJob<Job>> expired = [];
        lock (_sync)
        {
            _alarm.Forget();
            _intake.ReadArrivalsUnderEngine();
            double now = Clock.Now;
            while (_scheduler.TryExpire(now, out var job))
            {
                expired.Add(ReleaseLocked(job));
            }

            _alarm.Watch(_scheduler.NextExpiry);
        }

        expired.ForEach(job => Outcomes.Expired(Report(job, JobOutcome.Expired)));
    });

    /// <summary>Returns false unless the dispatcher was waiting to start.</summary>
    public bool Start()
    {
        lock (_sync)
        {
            bool first = _state == DispatcherState.NotStarted;
            _state = first ? DispatcherState.Running : _state;
            return first;
        }
    }

    /// <summary>Refuses new jobs. The workers go on until the queues are empty, and then exit.</summary>
    public void Drain()
    {
        List<Ticket> refused;
        lock (_sync)
        {
            _state = _state == DispatcherState.Stopped ? _state : DispatcherState.Draining;
            refused = _intake.CloseUnderEngine();
            WakeAllLocked();
        }

        refused.ForEach(OutcomeReporter.Refused);
    }

    /// <summary>Starts no more jobs, and returns the reports of those that wait, for handing back. Call <see cref="Drain"/> first.</summary>
    public List<JobReport> Stop()
    {
        List<JobReport> unstarted = [];
        lock (_sync)
        {
            _state = DispatcherState.Stopped;
            _intake.ReadArrivalsUnderEngine();
            double now = Clock.Now;
            foreach (int index in _scheduler.Order)
            {
                while (_scheduler.State.ClassArray[index].Queued > 0)
                {
                    unstarted.Add(Report(ReleaseLocked(_scheduler.ShedOldest(index, JobOutcome.HandedBack, now)), JobOutcome.HandedBack));
                }
            }

            _scheduler.Trim(all: true);
        }

        return unstarted;
    }

    /// <summary>Takes on new classes, class settings and budget. Existing classes must keep their places.</summary>
    public void Reconfigure(Settings settings)
    {
        lock (_sync)
        {
            _scheduler.Reconfigure(settings, Clock.Now);
            _intake.ConfigureUnderEngine(this);
            foreach (int index in new ClassSet(_classesWithLine))
            {
                OfferRoomLocked(index);
            }

            WakeAllLocked();
        }

        ExpireOverdue();
    }

    public void SetLevel(int level)
    {
        lock (_sync)
        {
            _scheduler.SetLevel(level, Clock.Now);
        }
    }

    /// <summary>Reads or adjusts the scheduler's accounts, brought up to the present, under the lock.</summary>
    public T WithScheduler<T>(Func<Scheduler<Job>, T> use)
    {
        lock (_sync)
        {
            _intake.ReadArrivalsUnderEngine();
            _scheduler.CatchUp(Clock.Now);
            return use(_scheduler);
        }
    }

    public DispatcherSnapshot GetSnapshot() => WithScheduler(scheduler =>
    {
        double now = scheduler.State.Now;
        var snapshot = scheduler.TakeSnapshot(now);
        return snapshot with
        {
            State = _state,
            Classes = [.. snapshot.Classes.Select((jobClass, index) => jobClass with
            {
                Rejected = _intake.Lanes[index].Rejected,
                Stuck = jobClass.Running == 0 ? 0 : Workers.Count(worker => worker.IsStuck(now) && worker.Started.ClassIndex == index),
            })],
        };
    });

    /// <summary>Lets go of spare memory. After a quiet spell, with nothing running or waiting, also asks to be told when a job next starts.</summary>
    public bool TryRest(bool wasQuiet) => WithScheduler(scheduler =>
    {
        _isAtRest = wasQuiet && scheduler.State.IsIdle;
        scheduler.Trim(all: _isAtRest);
        return _isAtRest;
    });

    public void Dispose() => _alarm.Dispose();

    private void StartLocked(Worker worker)
    {
        var state = _scheduler.State;
        int index = worker.Started.ClassIndex;
        if (!_hasActuator)
        {
            state.SetLevel(worker.Started.Level);
        }

        worker.Take(state.ClassArray[index].Settings, state.Level);
        worker.Job.Ticket?.Stage = TicketStage.Running;
        OfferRoomLocked(index);
        if (state.BusyWorkers < state.Workers && _scheduler.HasEligibleJob)
        {
            _intake.WakeIdleWorker();
        }

        if (_isAtRest)
        {
            _isAtRest = false;
            _becameBusy();
        }
    }

    private double FinishLocked(Worker worker, JobOutcome outcome, double now)
    {
        worker.Job.Ticket?.Stage = TicketStage.Ended;
        worker.IsBusy = false;
        if (outcome == JobOutcome.Completed)
        {
            worker.Job.Body.Release(worker.Job);
        }

        return _scheduler.Finish(worker.Started, outcome, now);
    }

    private ShedJob<Job> ReleaseLocked(ShedJob<Job> shed)
    {
        shed.Job.Ticket?.Stage = TicketStage.Ended;
        OfferRoomLocked(shed.ClassIndex);
        return shed;
    }

    private void OfferRoomLocked(int classIndex)
    {
        if ((_classesWithLine & ClassSet.Of(classIndex)) != 0 && !_intake.AdmitFromLineUnderEngine(_intake.Lanes[classIndex]))
        {
            _classesWithLine &= ~ClassSet.Of(classIndex);
        }
    }

    private void WakeAllLocked()
    {
        while (_intake.WakeIdleWorker())
        {
        }
    }

    private JobReport Report(in ShedJob<Job> shed, JobOutcome outcome) =>
        new(shed.Job, _intake.Lanes[shed.ClassIndex].Name, outcome, shed.Arrival, shed.Wait, RunTime: null, Size: 0);
}
