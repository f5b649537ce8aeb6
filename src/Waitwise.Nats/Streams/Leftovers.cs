using NATS.Client.Core;
using NATS.Client.JetStream.Models;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;

namespace Waitwise.Nats.Streams;

/// <summary>
/// A server that was killed can keep finished jobs in its copy of a stream for good. They are never delivered,
/// but enough of them would keep a class full. Its consumer knows better. Calls must not overlap.
/// </summary>
/// <param name="port">For the time.</param>
/// <param name="describe">Describes the consumer that has a name.</param>
internal sealed class Leftovers(BrokerPort port, Func<string, CancellationToken, Task<ConsumerInfo>> describe)
{
    private const double StillSeconds = 1;
    private const double RefusalSeconds = 60;

    private ulong _oldest;
    private double _askFrom = double.PositiveInfinity;

    /// <summary>Lowers the count of each class that seems full to the jobs that are unfinished.</summary>
    public async Task DiscountAsync(StreamState state, long limit, CancellationToken cancellationToken)
    {
        // A consumer's count can trail the stream's, so it is not asked while the oldest message keeps changing: no leftover does.
        if (state.FirstSeq != _oldest)
        {
            _oldest = state.FirstSeq;
            _askFrom = port.Now + StillSeconds;
        }

        foreach (var (subject, stored) in state.Subjects?.Where(jobs => jobs.Value >= limit).ToArray() ?? [])
        {
            if (port.Now >= _askFrom && await CountAsync(subject, cancellationToken).ConfigureAwait(false) is { } unfinished)
            {
                state.Subjects![subject] = Math.Min(stored, unfinished);
            }
        }
    }

    // With no answer, the stream's own count stands.
    private async Task<long?> CountAsync(string subject, CancellationToken cancellationToken)
    {
        try
        {
            var consumer = await describe(StreamNames.TokenOf(subject), cancellationToken).ConfigureAwait(false);
            return (long)consumer.NumPending + consumer.NumAckPending;
        }
        catch (BrokerErrors.NoPermissionException)
        {
            _askFrom = port.Now + RefusalSeconds;
            return null;
        }
        catch (NatsException)
        {
            return null;
        }
    }
}
