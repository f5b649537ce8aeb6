using Waitwise.Dispatching;
using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Consuming;

/// <summary>A stored job in the local dispatcher.</summary>
/// <param name="feed">Hears when the job starts and ends.</param>
/// <param name="lease">The job, with its item read.</param>
/// <param name="type">The item's type.</param>
/// <param name="attempt">What its handler is told.</param>
internal sealed class DurableJob(ClassFeed feed, Lease lease, ItemType type, JobAttempt attempt) : BrokeredJob
{
    private int _hasLeftQueue;

    public override async ValueTask RunAsync(CancellationToken cancellationToken)
    {
        if (TryLeaveQueue())
        {
            feed.JobStarted();
        }

        JobAttempt.Current = attempt;
        await type.HandleAsync(lease.Item!, cancellationToken).ConfigureAwait(false);
    }

    public override void Ended(JobOutcome outcome, Exception? exception) => feed.JobEnded(lease, outcome, exception, hasRun: !TryLeaveQueue());

    // A stop can give up on a job just as its worker begins it.
    private bool TryLeaveQueue() => Interlocked.Exchange(ref _hasLeftQueue, 1) == 0;
}
