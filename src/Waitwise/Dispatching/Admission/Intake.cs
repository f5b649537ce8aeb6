using System.Runtime.CompilerServices;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>
/// Where producers meet the dispatcher. It admits most jobs under a lock of its own, so that producers and busy
/// workers do not wait for each other. What needs the queues, such as a key's room, is decided under the engine's lock too,
/// and so are most tickets that find no worker free and that lock open.
/// </summary>
/// <remarks>Where both locks are needed, the engine's comes first. Methods named <c>UnderEngine</c> need that one held.</remarks>
internal sealed class Intake(DispatchClock clock, Scheduler<Job> scheduler, ExpiryAlarm alarm, StartReminder reminder, IThreadPoolWorkItem scout)
{
    [ThreadStatic]
    private static bool _threadHasSubmitted;

    private readonly ArrivalRing _ring = new();
    private readonly FollowUps _followUps = new();
    private readonly Func<Lane, string?, bool> _keyHasRoom =
        (lane, key) => !lane.LimitsKeys || scheduler.QueuedOf(lane.Index, key) < lane.Settings.CapacityPerKey;

    private volatile LaneNames _names = new([]);
    private Latch _sync;
    private volatile bool _hasFreeWorker;
    private volatile bool _isArmed;
    private bool _hasSeveralWorkers;
    private DispatcherState _state;

    public Lane[] Lanes { get; private set; } = [];

    /// <summary>A hint, which spares a lease the engine's lock when it would have to queue anyway.</summary>
    public bool HasFreeWorker
    {
        get => _hasFreeWorker;
        set => _hasFreeWorker = value;
    }

    public bool HasArrivalsUnderEngine => !_ring.IsEmpty;

    /// <summary>Whether this thread has submitted a job since it last asked.</summary>
    public static bool TakeThreadHasSubmitted()
    {
        bool hasSubmitted = _threadHasSubmitted;
        _threadHasSubmitted = false;
        return hasSubmitted;
    }

    public Lane? FindLane(string className) => _names.Find(className);

    /// <summary>Accepts a ticket now or when there is room. From here on, whatever happens reaches it through <see cref="Ticket.End"/>.</summary>
    public void Submit(Ticket ticket)
    {
        if (Admit(ticket, WhenFull.Wait) == Admission.Closed)
        {
            OutcomeReporter.Refused(ticket);
        }
    }

    /// <summary>Returns false, with the ticket cancelled, if it cannot be accepted now.</summary>
    public bool TrySubmit(Ticket ticket)
    {
        if (Admit(ticket, WhenFull.Reject) is Admission.Accepted or Admission.Withdrawn)
        {
            return true;
        }

        ticket.End(JobOutcome.Cancelled, new OperationCanceledException());
        return false;
    }

    public Admission Admit(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        Admission? admission;
        while ((admission = TryAdmit(lane, job, key, whenFull, out bool isRingFull)) is null)
        {
            if (!isRingFull)
            {
                return lane.Engine.Admit(lane, job, key, whenFull);
            }

            // The workers are all busy, so the producer makes way for its job itself.
            lane.Engine.ReadArrivals();
        }

        return admission.Value;
    }

    /// <summary>Decides on a job, and puts one that is accepted straight into its queue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Admission AdmitUnderEngine(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        if (job.Ticket?.Stage == TicketStage.Ended)
        {
            return Admission.Withdrawn;
        }

        if (!lane.HasRoomSetAside)
        {
            return AdmitUnderBoth(lane, job, key, whenFull);
        }

        double now = clock.Now;
        ReadArrivalsUnderEngine();
        lane.TakeRoomSetAside();
        EnqueueUnderEngine(lane, job, key, now);
        return Admission.Accepted;
    }

    public bool CheckRoomUnderEngine(Lane lane, string? key)
    {
        using (_sync.Enter())
        {
            lane.GiveBackRoomSetAside();
            bool hasRoom = (_state < DispatcherState.Draining || FindFollowed(lane) is not null) && HasRoomLocked(lane, key);
            lane.Rejected += hasRoom ? 0 : 1;
            return hasRoom;
        }
    }

    public int ReadArrivalsUnderEngine() => _ring.IsEmpty ? 0 : _ring.MoveTo(scheduler);

    /// <summary>Gives the room that a job of this key has left to those in line.</summary>
    public void OfferRoomUnderEngine(Lane lane, string? key)
    {
        using (_sync.Enter())
        {
            lane.Line.Reopen(key);
            ServeLineLocked(lane);
        }
    }

    /// <summary>Ends a ticket that has not been accepted.</summary>
    public bool TryWithdrawUnderEngine(Ticket ticket)
    {
        using (_sync.Enter())
        {
            if (ticket.Stage > TicketStage.AwaitingRoom)
            {
                return false;
            }

            if (ticket.Stage == TicketStage.AwaitingRoom)
            {
                ticket.Lane.Line.Remove(ticket);
            }

            ticket.Stage = TicketStage.Ended;
            return true;
        }
    }

    /// <summary>Has the next arrival send the scout. Returns false if a job has come in already.</summary>
    public bool TryArmUnderEngine()
    {
        using (_sync.Enter())
        {
            _isArmed = _ring.IsEmpty;
            return _isArmed;
        }
    }

    /// <summary>Returns false if an arrival has sent the scout already.</summary>
    public bool TryDisarmUnderEngine()
    {
        if (!_isArmed)
        {
            return false;
        }

        using (_sync.Enter())
        {
            return TryDisarmLocked();
        }
    }

    /// <summary>Brings the lanes into line with the scheduler's classes, and gives any new room to those in line.</summary>
    public void ConfigureUnderEngine(DispatchEngine engine)
    {
        var classes = scheduler.State.ClassArray;
        using (_sync.Enter())
        {
            Lanes = [.. Lanes, .. classes[Lanes.Length..].Select(c => new Lane(engine, c.Index, c.Settings))];
            _names = new LaneNames(Lanes);
            _hasSeveralWorkers = scheduler.State.Workers > 1;
            foreach (var lane in Lanes)
            {
                lane.GiveBackRoomSetAside();
                lane.Settings = classes[lane.Index].Settings;
                lane.Line.ReopenAll();
                ServeLineLocked(lane);
            }
        }
    }

    /// <summary>Refuses later jobs, and returns the tickets that may no longer wait for room. While it drains, follow-ups are spared.</summary>
    public List<Ticket> CloseUnderEngine(DispatcherState state)
    {
        using (_sync.Enter())
        {
            _state = state;
            Array.ForEach(Lanes, lane => lane.GiveBackRoomSetAside());
            ReadArrivalsUnderEngine();
            var refused = Lanes.SelectMany(lane => lane.Line.Tickets).Where(ticket => !ticket.IsFollowUp || state == DispatcherState.Stopped).ToList();
            foreach (var ticket in refused)
            {
                ticket.Lane.Line.Remove(ticket);
                RejectLocked(ticket.Lane, ticket, Admission.Closed);
            }

            // The scheduler gets these only to hand them back with the rest.
            foreach (var ticket in state == DispatcherState.Stopped ? _followUps.TakeKept() : [])
            {
                new Job(ticket).Enqueue(scheduler, ticket.Lane.Index, clock.Now, ticket.Key);
            }

            return refused;
        }
    }

    private static Admission RejectLocked(Lane lane, Ticket? ticket, Admission reason)
    {
        lane.Rejected++;
        ticket?.Stage = TicketStage.Ended;
        return reason;
    }

    /// <summary>Returns the time from which the job's wait runs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Accept(Ticket? ticket, double now)
    {
        if (ticket is null)
        {
            return now;
        }

        ticket.Stage = TicketStage.Queued;
        ticket.Accepted();
        return now - ticket.PriorWait;
    }

    private Admission Admit(Ticket ticket, WhenFull whenFull)
    {
        reminder.CallerWaits();
        ticket.ListenForCancellation();
        var job = new Job(ticket);
        var lane = ticket.Lane;

        // The ring is a detour while the queues are in this core's cache: after a lease, or when several workers stand back for one core.
        bool isNearQueues = !_hasFreeWorker && (ticket is LeaseTicket || _hasSeveralWorkers);
        var admission = isNearQueues ? lane.Engine.TryAdmit(lane, job, ticket.Key, whenFull) : null;
        return admission ?? Admit(lane, job, ticket.Key, whenFull);
    }

    /// <summary>Returns null if the engine's lock is needed.</summary>
    private Admission? TryAdmit(Lane lane, in Job job, string? key, WhenFull whenFull, out bool isRingFull)
    {
        double arrival = clock.Now;
        bool sendScout;

        // Producers that collide have outrun the worker, which may need one of their cores. A caller who awaits is about to give its own up.
        using (_sync.Enter(job.Body.IsTicket ? Collision.StandBack : Collision.GiveWay))
        {
            isRingFull = _ring.IsFull;
            if (isRingFull || _state >= DispatcherState.Draining || lane.LimitsKeys || job.Ticket?.Stage == TicketStage.Ended)
            {
                return null;
            }

            // This is asked first: once it is false it stays so, and what follows is exact.
            bool mayHaveMoreRoom = lane.HasRoomSetAside;
            if (!lane.Line.IsEmpty || !lane.HasRoom)
            {
                return whenFull switch
                {
                    _ when mayHaveMoreRoom => null,
                    WhenFull.Reject => RejectLocked(lane, job.Ticket, Admission.Full),
                    WhenFull.Report => Admission.Full,
                    _ => null,
                };
            }

            lane.TakeRoom();
            arrival = Accept(job.Ticket, arrival);
            _ring.Write(job, lane.Index, key, arrival);
            sendScout = TryDisarmLocked();
        }

        if (sendScout)
        {
            ThreadPool.UnsafeQueueUserWorkItem(scout, preferLocal: false);
        }

        _threadHasSubmitted = true;
        alarm.Watch(arrival + lane.Settings.MaxWait);
        return Admission.Accepted;
    }

    /// <summary>During a stop, the worker of the job that the caller's job would follow up, or null if it must be refused.</summary>
    private Worker? FindFollowed(Lane lane) => _state == DispatcherState.Draining ? JobScope.FindIn(lane.Engine) : null;

    private Admission AdmitUnderBoth(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        using (_sync.Enter())
        {
            if (_state >= DispatcherState.Draining)
            {
                return AdmitFollowUpLocked(lane, job, key, whenFull);
            }

            var admission = AdmitOpenLocked(lane, job, key, whenFull);
            lane.SetRoomAside();
            return admission;
        }
    }

    private Admission AdmitFollowUpLocked(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        if (FindFollowed(lane) is not { } parent)
        {
            return RejectLocked(lane, job.Ticket, Admission.Closed);
        }

        var followUp = FollowUps.Mark(lane, job, key, parent);
        if (FollowUps.MayRun(followUp))
        {
            return AdmitOpenLocked(lane, new Job(followUp), key, whenFull);
        }

        return _followUps.TryKeep(followUp) ? Admission.Accepted : RejectLocked(lane, followUp, Admission.Closed);
    }

    private Admission AdmitOpenLocked(Lane lane, in Job job, string? key, WhenFull whenFull)
    {
        double now = clock.Now;
        if (HasRoomLocked(lane, key))
        {
            lane.TakeRoom();
            EnqueueUnderEngine(lane, job, key, now);
            return Admission.Accepted;
        }

        if (whenFull == WhenFull.Wait)
        {
            var ticket = job.Ticket!;
            ticket.Stage = TicketStage.AwaitingRoom;
            ticket.IsFollowUp = JobScope.FindIn(lane.Engine) is not null;
            lane.Line.Add(ticket);
            ServeLineLocked(lane);
        }

        return whenFull == WhenFull.Reject ? RejectLocked(lane, job.Ticket, Admission.Full) : Admission.Full;
    }

    // Room is offered to the line under the engine's lock as soon as it comes free, so whatever is left here nobody in line can use.
    private bool HasRoomLocked(Lane lane, string? key)
    {
        ReadArrivalsUnderEngine();
        return lane.HasRoom && _keyHasRoom(lane, key);
    }

    private void ServeLineLocked(Lane lane)
    {
        double now = clock.Now;
        ReadArrivalsUnderEngine();
        while (lane.HasRoom && lane.Line.TakeNext(_keyHasRoom) is { } ticket)
        {
            lane.TakeRoom();
            EnqueueUnderEngine(lane, new Job(ticket), ticket.Key, now);
        }
    }

    // Callers read the ring first, so that the job passes no other, and the clock before they change anything, since it may throw.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EnqueueUnderEngine(Lane lane, in Job job, string? key, double now)
    {
        double arrival = Accept(job.Ticket, now);
        job.Enqueue(scheduler, lane.Index, arrival, key);
        alarm.Watch(arrival + lane.Settings.MaxWait);
    }

    private bool TryDisarmLocked()
    {
        if (!_isArmed)
        {
            return false;
        }

        _isArmed = false;
        return true;
    }
}
