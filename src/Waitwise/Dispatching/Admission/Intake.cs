using System.Collections.Frozen;
using System.Threading.Channels;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>
/// Where producers meet the dispatcher. It admits jobs under a lock of its own, so that producers and busy
/// workers do not wait for each other, and wakes idle workers through a channel.
/// </summary>
/// <remarks>Where both locks are needed, the engine's comes first. Methods named <c>UnderEngine</c> need that one held.</remarks>
internal sealed class Intake(DispatchClock clock, Scheduler<Job> scheduler, ExpiryAlarm alarm)
{
    [ThreadStatic]
    private static bool _threadHasSubmitted;

    private readonly Channel<bool> _wakeUps = Channel.CreateUnbounded<bool>();
    private readonly Lock _sync = new();
    private readonly ArrivalRing _ring = new();
    private volatile FrozenDictionary<string, Lane> _lanesByName = FrozenDictionary<string, Lane>.Empty;
    private int _idleWorkers;
    private bool _isClosed;

    public Lane[] Lanes { get; private set; } = [];

    public bool HasArrivalsUnderEngine => !_ring.IsEmpty;

    /// <summary>Whether this thread has submitted a job since it last asked.</summary>
    public static bool TakeThreadHasSubmitted()
    {
        bool hasSubmitted = _threadHasSubmitted;
        _threadHasSubmitted = false;
        return hasSubmitted;
    }

    public Lane? FindLane(string className) => _lanesByName.TryGetValue(className, out var lane) ? lane : null;

    /// <summary>Completes when there may be something for an idle worker to do.</summary>
    public ValueTask<bool> WaitForWorkAsync() => _wakeUps.Reader.ReadAsync();

    /// <summary>Accepts a job if its class has room and nobody is in line for it. Returns null if the arrivals must be read first.</summary>
    /// <param name="lane">The job's class.</param>
    /// <param name="job">The job.</param>
    /// <param name="mayWait">Whether the caller will wait for room, so that a full class is no rejection.</param>
    public Admission? TryAdmit(Lane lane, in Job job, bool mayWait)
    {
        double arrival = clock.Now;
        bool wake;
        lock (_sync)
        {
            if (job.Ticket?.Stage == TicketStage.Ended)
            {
                return Admission.Withdrawn;
            }

            if (_ring.IsFull)
            {
                return null;
            }

            if (_isClosed || lane.Line.First is not null || !lane.TryTakeRoom())
            {
                return RefuseLocked(lane, job.Ticket, mayWait);
            }

            arrival = WriteLocked(lane, job, arrival);
            wake = ClaimIdleWorkerLocked();
        }

        if (wake)
        {
            _wakeUps.Writer.TryWrite(true);
        }

        _threadHasSubmitted = true;
        alarm.Watch(arrival + lane.Settings.MaxWait);
        return Admission.Accepted;
    }

    public int ReadArrivalsUnderEngine() => _ring.MoveTo(scheduler);

    /// <summary>Puts a ticket in line for room, unless it has been cancelled. Returns false if the intake has closed.</summary>
    public bool TryJoinLineUnderEngine(Ticket ticket)
    {
        lock (_sync)
        {
            if (ticket.Stage == TicketStage.Ended)
            {
                return true;
            }

            if (_isClosed)
            {
                RefuseLocked(ticket.Lane, ticket, mayWait: false);
                return false;
            }

            ticket.Stage = TicketStage.AwaitingRoom;
            ticket.Lane.Line.Add(ticket);
            return true;
        }
    }

    /// <summary>Gives free room to those in line, and says whether any still wait.</summary>
    public bool AdmitFromLineUnderEngine(Lane lane)
    {
        double expiry = double.PositiveInfinity;
        lock (_sync)
        {
            while (lane.Line.First is { } ticket && lane.TryTakeRoom())
            {
                lane.Line.Remove(ticket);
                ReadArrivalsUnderEngine();
                expiry = Math.Min(expiry, WriteLocked(lane, new Job(ticket), clock.Now) + lane.Settings.MaxWait);
                WakeIdleWorker();
            }

            ReadArrivalsUnderEngine();
        }

        alarm.Watch(expiry);
        return lane.Line.First is not null;
    }

    /// <summary>Ends a ticket that has not been accepted.</summary>
    public bool TryWithdrawUnderEngine(Ticket ticket)
    {
        lock (_sync)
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

    /// <summary>Counts a worker as idle, unless a job has just come in.</summary>
    public bool TryGoIdleUnderEngine()
    {
        lock (_sync)
        {
            bool isEmpty = _ring.IsEmpty;
            _idleWorkers += isEmpty ? 1 : 0;
            return isEmpty;
        }
    }

    public bool WakeIdleWorker()
    {
        lock (_sync)
        {
            return ClaimIdleWorkerLocked() && _wakeUps.Writer.TryWrite(true);
        }
    }

    /// <summary>Brings the lanes into line with the scheduler's classes.</summary>
    public void ConfigureUnderEngine(DispatchEngine engine)
    {
        var classes = scheduler.State.ClassArray;
        lock (_sync)
        {
            Array.ForEach(Lanes, lane => lane.Settings = classes[lane.Index].Settings);
            Lanes = [.. Lanes, .. classes[Lanes.Length..].Select(c => new Lane(engine, c.Index, c.Settings, scheduler.Records[c.Index]))];
            _lanesByName = Lanes.ToFrozenDictionary(lane => lane.Name, StringComparer.OrdinalIgnoreCase);
        }
    }

    /// <summary>Refuses all later jobs, and returns the tickets that were in line for room.</summary>
    public List<Ticket> CloseUnderEngine()
    {
        List<Ticket> refused = [];
        lock (_sync)
        {
            _isClosed = true;
            foreach (var lane in Lanes)
            {
                while (lane.Line.First is { } ticket)
                {
                    lane.Line.Remove(ticket);
                    RefuseLocked(lane, ticket, mayWait: false);
                    refused.Add(ticket);
                }
            }
        }

        return refused;
    }

    private Admission RefuseLocked(Lane lane, Ticket? ticket, bool mayWait)
    {
        if (_isClosed || !mayWait)
        {
            lane.Rejected++;
            ticket?.Stage = TicketStage.Ended;
        }

        return _isClosed ? Admission.Closed : Admission.Full;
    }

    /// <summary>Returns the time from which the job's wait runs.</summary>
    private double WriteLocked(Lane lane, in Job job, double arrival)
    {
        if (job.Ticket is { } ticket)
        {
            arrival -= ticket.PriorWait;
            ticket.Stage = TicketStage.Queued;
            ticket.Accepted();
        }

        _ring.Write(job, lane.Index, arrival);
        return arrival;
    }

    private bool ClaimIdleWorkerLocked()
    {
        if (_idleWorkers == 0)
        {
            return false;
        }

        _idleWorkers--;
        return true;
    }
}

internal enum Admission
{
    Accepted,
    Full,
    Closed,

    /// <summary>The ticket was cancelled first, and has been ended.</summary>
    Withdrawn,
}
