using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Consuming;

/// <summary>Tells the broker what has become of a class's jobs. Nothing here throws: a word that is lost only means that the job is delivered again.</summary>
internal sealed class Settlement(Node node, string className, LeaseTable leases, Acknowledger broker, CancellationToken closing, CancellationToken disposed)
{
    // Jobs that wait here for the dead-letter stream. Each keeps its body in memory.
    private const int MostHeld = 100;

    private static readonly TimeSpan LongestLetterPause = TimeSpan.FromSeconds(30);

    private int _held;
    private volatile Exception? _letterFailure;

    /// <summary>Why jobs that were given up are still in their class, or null.</summary>
    public Exception? LetterFailure => Volatile.Read(ref _held) > 0 ? _letterFailure : null;

    public async Task CompleteAsync(Lease lease)
    {
        // The lease goes last, so that a delivery which crosses the acknowledgement is known either way.
        await broker.AcknowledgeAsync(lease.Receipt).ConfigureAwait(false);
        leases.Remove(lease);
        leases.Settled();
    }

    public Task GiveBackAsync(Lease lease) => PauseAsync(lease, TimeSpan.Zero);

    public Task RetryOrGiveUpAsync(Lease lease, DeadLetterReason reason, Exception error)
    {
        ulong attempt = lease.Delivery.NumDelivered;
        if (node.Retries.IsLastAttempt(attempt) || error is PermanentFailureException)
        {
            return GiveUpAsync(lease, reason, error);
        }

        var delay = node.Retries.DelayAfter(attempt);
        node.Log(log => log.JobWillBeRetried(error, lease.Id.Sequence, className, attempt, delay));
        return PauseAsync(lease, delay);
    }

    /// <summary>The job leaves its stream only once the dead letter is stored. The task ends after the first try at that.</summary>
    public async Task GiveUpAsync(Lease lease, DeadLetterReason reason, Exception error)
    {
        if (!await TryMoveAsync(lease, reason, error).ConfigureAwait(false))
        {
            _ = KeepTryingAsync(lease, reason, error);
        }
    }

    public async Task RenewAllAsync()
    {
        try
        {
            // A renewal that follows a refusal would replace its pause, so each lease is checked at the last moment.
            foreach (var lease in leases.ToArray().Where(leases.Contains))
            {
                await broker.RenewAsync(lease.Receipt).ConfigureAwait(false);
            }
        }
        catch (Exception exception)
        {
            ReportLoss(exception);
        }
    }

    // Given back, the job would run again at each delivery, and in the end be blamed as abandoned.
    private async Task KeepTryingAsync(Lease lease, DeadLetterReason reason, Exception error)
    {
        bool mayHold = Interlocked.Increment(ref _held) <= MostHeld;
        bool isMoved = false;
        for (ulong tries = 1; mayHold && !isMoved && !closing.IsCancellationRequested; tries++)
        {
            var pause = node.Retries.DelayAfter(tries);
            pause = pause < LongestLetterPause ? pause : LongestLetterPause;
            await Task.Delay(pause, node.Port.Time, closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isMoved = !closing.IsCancellationRequested && await TryMoveAsync(lease, reason, error).ConfigureAwait(false);
        }

        Interlocked.Decrement(ref _held);
        if (!isMoved)
        {
            await PauseAsync(lease, node.Retries.DelayAfter(lease.Delivery.NumDelivered)).ConfigureAwait(false);
        }
    }

    private async Task<bool> TryMoveAsync(Lease lease, DeadLetterReason reason, Exception error)
    {
        try
        {
            var headers = MessageFormat.DeadLetterHeaders(lease.Headers, lease.Delivery, reason, error);
            await node.Streams.StoreDeadLetterAsync(className, headers, lease.Body, disposed).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            _letterFailure = exception;
            node.Log(log => log.DeadLetterNotStored(exception, lease.Id.Sequence, className));
            return false;
        }

        var outcome = reason == DeadLetterReason.Expired ? JobOutcome.Expired : JobOutcome.Failed;
        var failure = new JobFailure(className, outcome, error, lease.Item) { Key = lease.Key };
        node.Log(log => log.JobDeadLettered(error, lease.Id.Sequence, className, reason, node.Streams.Names.DeadLetters));
        node.Port.Call(() => node.OnJobFailed?.Invoke(failure));
        await CompleteAsync(lease).ConfigureAwait(false);
        return true;
    }

    private async Task PauseAsync(Lease lease, TimeSpan delay)
    {
        // The lease goes first, since the broker may deliver the job again at once.
        leases.Remove(lease);
        try
        {
            await broker.RefuseAsync(lease.Receipt, delay).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            ReportLoss(exception);
        }

        leases.Settled();
    }

    // The fault log is limited in rate, which an outage needs.
    private void ReportLoss(Exception exception)
    {
        if (!disposed.IsCancellationRequested)
        {
            node.Port.ReportFault("JetStream acknowledgement", exception);
        }
    }
}
