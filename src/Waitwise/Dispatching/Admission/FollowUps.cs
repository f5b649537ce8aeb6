namespace Waitwise.Dispatching;

/// <summary>
/// Decides what becomes of the jobs that running jobs submit during a graceful stop. They run, but their own
/// follow-ups are kept for handing back, so that a job which resubmits itself does not hold the stop up.
/// </summary>
/// <remarks>The engine's lock guards it.</remarks>
internal sealed class FollowUps
{
    // A job that is awaited is part of its caller, which could not finish without it. So these may nest.
    private const int DeepestAwaited = 8;

    private readonly List<Ticket> _kept = [];
    private readonly Dictionary<Lane, int> _keptOf = [];

    /// <summary>Gives the job a ticket, if it has none, that says how far it is from a job accepted before the stop.</summary>
    public static Ticket Mark(Lane lane, in Job job, string? key, Worker parent)
    {
        var ticket = job.Ticket ?? new DetachedTicket(lane, job, accepted: null) { Key = key };
        ticket.Generation = (byte)(parent.Generation + 1);
        return ticket;
    }

    public static bool MayRun(Ticket ticket) => ticket.Generation <= (ticket.Unawaited is null ? DeepestAwaited : 1);

    /// <summary>Accepts a job that may not run, unless somebody would wait for it or its class's capacity is used up.</summary>
    public bool TryKeep(Ticket ticket)
    {
        int kept = _keptOf.GetValueOrDefault(ticket.Lane);
        if (ticket.Unawaited is null || kept >= ticket.Lane.Settings.Capacity)
        {
            return false;
        }

        _keptOf[ticket.Lane] = kept + 1;
        _kept.Add(ticket);
        ticket.Stage = TicketStage.Queued;
        ticket.Accepted();
        return true;
    }

    public List<Ticket> TakeKept()
    {
        List<Ticket> kept = [.. _kept];
        _kept.Clear();
        return kept;
    }
}
