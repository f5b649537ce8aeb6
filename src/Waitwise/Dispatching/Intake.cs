using System.Threading.Channels;
using Waitwise.Configuration;

namespace Waitwise.Dispatching;

/// <summary>
/// Where producers meet the dispatcher. It admits jobs under a lock of its own and passes them on through
/// a channel, so that producers and busy workers do not wait for each other.
/// </summary>
/// <remarks>Where both locks are needed the engine's comes first, and the engine's lock guards the reading end.</remarks>
internal sealed class Intake(DispatchClock clock, ITimer expiryTimer)
{
    // While every worker is busy nobody reads the channel, and a channel never shrinks. So producers empty it now and then.
    private const int FlushInterval = 1024;

    private readonly Lock _sync = new();
    private readonly Channel<Arrival> _arrivals = Channel.CreateUnbounded<Arrival>(new() { SingleReader = true });
    private readonly Channel<bool> _wakeUps = Channel.CreateUnbounded<bool>();
    private int _idleWorkers;
    private int _written;
    private bool _isClosed;
    private double _nextExpiry = double.PositiveInfinity;

    /// <summary>Completes when there may be something for an idle worker to do.</summary>
    public ValueTask<bool> WaitForWorkAsync() => _wakeUps.Reader.ReadAsync();

    public bool TryRead(out Arrival arrival) => _arrivals.Reader.TryRead(out arrival);

    /// <summary>Accepts a job if its class has room and nobody is in line for it.</summary>
    /// <param name="lane">The job's class.</param>
    /// <param name="job">The job.</param>
    /// <param name="mayWait">Whether the caller will wait for room, so that a full class is no rejection.</param>
    public Admission TryAdmit(Lane lane, in Job job, bool mayWait)
    {
        double now = clock.Now;
        Admission admission;
        bool wake;
        lock (_sync)
        {
            admission = AdmitLocked(lane, job, now, mayWait);
            wake = admission == Admission.Accepted && ClaimIdleWorkerLocked();
        }

        if (wake)
        {
            _wakeUps.Writer.TryWrite(true);
        }

        return admission;
    }

    /// <summary>Whether this producer should empty the channel. A race only makes that happen a little early or late.</summary>
    public bool IsFlushDue()
    {
        if (_written < FlushInterval)
        {
            return false;
        }

        _written = 0;
        return true;
    }

    /// <summary>Accepts a ticket or puts it in line. The engine's lock must be held, so that no room can come free unnoticed.</summary>
    public Admission AdmitOrJoinLine(Ticket ticket)
    {
        lock (_sync)
        {
            var admission = TryAdmit(ticket.Lane, new Job(ticket), mayWait: true);
            if (admission == Admission.Full)
            {
                ticket.Stage = TicketStage.AwaitingRoom;
                ticket.Lane.Line.Add(ticket);
            }

            return admission;
        }
    }

    /// <summary>Gives free room to those in line, and says whether any still wait. The engine's lock must be held.</summary>
    public bool AdmitFromLine(Lane lane)
    {
        lock (_sync)
        {
            while (lane.Line.First is { } ticket && lane.TryTakeRoom())
            {
                lane.Line.Remove(ticket);
                WriteLocked(lane, new Job(ticket), clock.Now);
                WakeIdleWorker();
            }

            return lane.Line.First is not null;
        }
    }

    /// <summary>Ends a ticket that has not been accepted. The engine's lock must be held.</summary>
    public bool TryWithdraw(Ticket ticket)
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

    /// <summary>Counts a worker as idle, unless a job has just come in. The engine's lock must be held.</summary>
    public bool TryGoIdle()
    {
        lock (_sync)
        {
            bool isEmpty = !_arrivals.Reader.TryPeek(out _);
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

    /// <summary>Forgets the expiry that the timer was set for. Call it before reading the channel, so that later arrivals set the timer themselves.</summary>
    public void ForgetExpiry()
    {
        lock (_sync)
        {
            _nextExpiry = double.PositiveInfinity;
        }
    }

    public void WatchExpiry(double expiry)
    {
        lock (_sync)
        {
            WatchExpiryLocked(expiry);
        }
    }

    public void Reconfigure(Lane lane, ClassSettings settings)
    {
        lock (_sync)
        {
            lane.Settings = settings;
        }
    }

    /// <summary>Refuses all later jobs, and returns the tickets that were in line for room. The engine's lock must be held.</summary>
    public List<Ticket> Close(IEnumerable<Lane> lanes)
    {
        List<Ticket> refused = [];
        lock (_sync)
        {
            _isClosed = true;
            foreach (var lane in lanes)
            {
                while (lane.Line.First is { } ticket && TryWithdraw(ticket))
                {
                    lane.Rejected++;
                    refused.Add(ticket);
                }
            }
        }

        return refused;
    }

    private Admission AdmitLocked(Lane lane, in Job job, double now, bool mayWait)
    {
        var ticket = job.Ticket;
        if (ticket?.Stage == TicketStage.Ended)
        {
            return Admission.Withdrawn;
        }

        if (!_isClosed && lane.Line.First is null && lane.TryTakeRoom())
        {
            WriteLocked(lane, job, now);
            return Admission.Accepted;
        }

        if (_isClosed || !mayWait)
        {
            lane.Rejected++;
            ticket?.Stage = TicketStage.Ended;
        }

        return _isClosed ? Admission.Closed : Admission.Full;
    }

    private void WriteLocked(Lane lane, in Job job, double arrival)
    {
        if (job.Ticket is { } ticket)
        {
            arrival -= ticket.PriorWait;
            ticket.Stage = TicketStage.Queued;
            ticket.Accepted();
        }

        _arrivals.Writer.TryWrite(new Arrival(job, lane.Index, arrival));
        _written++;
        WatchExpiryLocked(arrival + lane.Settings.MaxWait);
    }

    private void WatchExpiryLocked(double expiry)
    {
        if (expiry < _nextExpiry)
        {
            _nextExpiry = expiry;
            DispatchClock.Set(expiryTimer, expiry - clock.Now);
        }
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

internal readonly record struct Arrival(Job Job, int ClassIndex, double Time);

internal enum Admission
{
    Accepted,
    Full,
    Closed,

    /// <summary>The ticket was cancelled first, and has been ended.</summary>
    Withdrawn,
}
