using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Dispatching;

namespace Waitwise.Nats.Consuming;

/// <summary>Measures the part of a class that is in the broker: how long a job waited there, and how many still do.</summary>
internal sealed class ClassGauge(Node node, Lane lane, int prefetch, Action<TimeSpan> sawAckWait, CancellationToken closing)
{
    private readonly Lock _sync = new();
    private readonly BrokerClock _clock = new();
    private readonly BacklogShare _share = new(prefetch);
    private ulong _backlog;
    private long _published;
    private bool _isFresh;

    /// <summary>Takes in a delivery, and returns when its job arrived, on the dispatcher's clock.</summary>
    public async ValueTask<double> MeasureAsync(NatsJSMsgMetadata delivery)
    {
        double now = node.Now;
        bool isReadingDue, isSet;
        lock (_sync)
        {
            _share.AddDelivery(delivery.Sequence.Consumer);
            (_backlog, _isFresh) = (delivery.NumPending, true);
            (isReadingDue, isSet) = (_clock.TryClaimReading(now), _clock.IsSet);
        }

        // Only a job that has no reading to go by waits for one.
        if (isReadingDue && ReadClockAsync() is var reading && !isSet)
        {
            await reading.ConfigureAwait(false);
        }

        lock (_sync)
        {
            double age = _clock.Age(delivery.Timestamp, isFirstDelivery: delivery.NumDelivered == 1, now);
            if (delivery.NumPending == 0)
            {
                _clock.SawEmpty(now);
            }

            // No order could have shortened the pauses between attempts, so they are no debt.
            return now - Math.Max(0, age - node.Retries.PausedBefore(delivery.NumDelivered));
        }
    }

    /// <summary>Each delivery brings the backlog with it. This covers the times with none, as when the class is being passed over.</summary>
    /// <param name="isWaiting">Whether a request for jobs is open. If it has brought none, there are none.</param>
    public async Task RefreshAsync(bool isWaiting)
    {
        lock (_sync)
        {
            if (_isFresh)
            {
                _isFresh = false;
                return;
            }
        }

        ulong backlog = isWaiting ? 0 : (await DescribeAsync().ConfigureAwait(false)).NumPending;
        lock (_sync)
        {
            _backlog = _isFresh ? _backlog : backlog;
        }

        Publish();
    }

    /// <summary>Shows the backlog to the policy. A node that is closing will take none of it.</summary>
    public void Publish()
    {
        lock (_sync)
        {
            long share = closing.IsCancellationRequested ? 0 : _share.Of(_backlog);
            if (share != _published)
            {
                _published = node.Engine.WithScheduler(scheduler => scheduler.State.ClassArray[lane.Index].RemoteBacklog = share);
            }
        }
    }

    // The consumer's last delivery is the one just received or a later one, so its time is the broker's present, nearly.
    private async Task ReadClockAsync()
    {
        try
        {
            var lastActive = (await DescribeAsync().ConfigureAwait(false)).Delivered.LastActive;
            lock (_sync)
            {
                if (lastActive > DateTimeOffset.UnixEpoch)
                {
                    _clock.AddReading(lastActive, node.Now);
                }
            }
        }
        catch (Exception exception)
        {
            if (!closing.IsCancellationRequested)
            {
                node.Engine.Outcomes.Faults.Report("reading of the broker's clock", exception);
            }
        }
    }

    private async Task<ConsumerInfo> DescribeAsync()
    {
        var consumer = await node.Streams.DescribeConsumerAsync(lane.Name, closing).ConfigureAwait(false);
        sawAckWait(consumer.Config.AckWait);
        return consumer;
    }
}
