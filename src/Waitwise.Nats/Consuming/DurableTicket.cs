using Waitwise.Dispatching;
using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Consuming;

/// <summary>A stored job in the local dispatcher.</summary>
/// <param name="feed">Hears when the job starts and ends.</param>
/// <param name="lease">The job, with its item read.</param>
/// <param name="type">The item's type.</param>
/// <param name="arrival">When the job reached the broker, on the dispatcher's clock.</param>
internal sealed class DurableTicket(ClassFeed feed, Lease lease, ItemType type, double arrival) : Ticket(feed.Lane)
{
    private int _hasLeftQueue;

    // Read when the class has room, which local jobs may have kept it waiting for.
    public override double PriorWait => Math.Max(0, Lane.Engine.Clock.Now - arrival);

    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken)
    {
        if (TryLeaveQueue())
        {
            feed.JobStarted();
        }

        return type.HandleAsync(lease.Item!, cancellationToken);
    }

    protected override void OnEnded(JobOutcome outcome, Exception? exception) => feed.JobEnded(lease, outcome, exception, hasRun: !TryLeaveQueue());

    // A stop can give up on a job just as its worker begins it.
    private bool TryLeaveQueue() => Interlocked.Exchange(ref _hasLeftQueue, 1) == 0;
}
