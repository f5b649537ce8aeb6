using NATS.Client.JetStream;
using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Consuming;

/// <summary>Tells the broker what has become of a class's jobs. Nothing here throws: a word that is lost only means that the job is delivered again.</summary>
internal sealed class Settlement(Node node, string className, LeaseTable leases, CancellationToken disposed)
{
    // The host's context may ask for confirmed acknowledgements, but one slow renewal must not hold up the others.
    private static readonly AckOpts Unconfirmed = new() { DoubleAck = false };

    public Task CompleteAsync(Lease lease) => EndAsync(lease, static (message, _, token) => message.AckAsync(cancellationToken: token));

    public Task GiveBackAsync(Lease lease) => PauseAsync(lease, TimeSpan.Zero);

    public Task RetryOrGiveUpAsync(Lease lease, DeadLetterReason reason, Exception error)
    {
        ulong attempt = lease.Delivery.NumDelivered;
        if (node.Retries.IsLastAttempt(attempt))
        {
            return GiveUpAsync(lease, reason, error);
        }

        var delay = node.Retries.DelayAfter(attempt);
        node.Log(log => log.JobWillBeRetried(error, lease.Key.Sequence, className, attempt, delay));
        return PauseAsync(lease, delay);
    }

    /// <summary>The job leaves its stream only once the dead letter is stored.</summary>
    public async Task GiveUpAsync(Lease lease, DeadLetterReason reason, Exception error)
    {
        try
        {
            var headers = MessageFormat.DeadLetterHeaders(lease.Message.Headers, lease.Delivery, reason, error);
            await node.Streams.StoreDeadLetterAsync(className, headers, lease.Message.Data, disposed).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            node.Log(log => log.DeadLetterNotStored(exception, lease.Key.Sequence, className));
            await PauseAsync(lease, node.Retries.DelayAfter(lease.Delivery.NumDelivered)).ConfigureAwait(false);
            return;
        }

        var failure = new JobFailure(className, reason == DeadLetterReason.Expired ? JobOutcome.Expired : JobOutcome.Failed, error, lease.Item);
        node.Log(log => log.JobDeadLettered(error, lease.Key.Sequence, className, reason, node.Streams.Names.DeadLetters));
        node.Engine.Outcomes.Guard("callback", () => node.OnJobFailed?.Invoke(failure));
        await CompleteAsync(lease).ConfigureAwait(false);
    }

    public async Task RenewAllAsync()
    {
        try
        {
            // A renewal that follows a refusal would replace its pause, so each lease is checked at the last moment.
            foreach (var lease in leases.ToArray().Where(leases.Contains))
            {
                await lease.Message.AckProgressAsync(Unconfirmed, disposed).ConfigureAwait(false);
            }
        }
        catch (Exception exception)
        {
            ReportLoss(exception);
        }
    }

    private Task PauseAsync(Lease lease, TimeSpan delay) =>
        EndAsync(lease, static (message, delay, token) => message.NakAsync(new AckOpts { NakDelay = delay }, token), delay);

    private async Task EndAsync(Lease lease, Func<NatsJSMsg<byte[]>, TimeSpan, CancellationToken, ValueTask> send, TimeSpan delay = default)
    {
        leases.Remove(lease);
        try
        {
            await send(lease.Message, delay, disposed).ConfigureAwait(false);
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
            node.Engine.Outcomes.Faults.Report("JetStream acknowledgement", exception);
        }
    }
}
