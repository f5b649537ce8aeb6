using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Dispatching;

namespace Waitwise.Nats.Consuming;

/// <summary>Measures the part of a class that is in the broker: how long a job waited there, how many still do, and whether they are held back.</summary>
internal sealed class ClassGauge(Node node, BrokeredClass jobClass, int prefetch, Action<TimeSpan> sawAckWait, CancellationToken closing)
{
    // Seconds between looks at a class that seems empty, or whose deliveries tell its backlog.
    private const double LookInterval = 5;

    private readonly Lock _sync = new();
    private readonly BrokerClock _clock = new();
    private readonly BacklogShare _share = new(prefetch);
    private ulong _backlog;
    private long _published;
    private bool _isFresh;
    private double _lookedAt = node.Now;
    private ulong? _stoppedAt;
    private volatile Exception? _blockage;

    /// <summary>Why the consumer delivers no new jobs, though it answers. Otherwise null.</summary>
    public Exception? Blockage => _blockage;

    /// <summary>Takes in a delivery, and returns when its job arrived, on the dispatcher's clock.</summary>
    public async ValueTask<double> MeasureAsync(NatsJSMsgMetadata delivery)
    {
        double now = node.Now;
        bool isReadingDue, isSet;
        lock (_sync)
        {
            _share.AddDelivery(delivery.Sequence.Consumer);
            _backlog = delivery.NumPending;
            _isFresh = true;
            isReadingDue = _clock.TryClaimReading(now);
            isSet = _clock.IsSet;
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
    /// <param name="isWaiting">Whether a request for jobs is open. If it brings none, the class is either empty or held back.</param>
    public async Task RefreshAsync(bool isWaiting)
    {
        lock (_sync)
        {
            bool isKnown = _isFresh || (isWaiting && _backlog == 0);
            _isFresh = false;
            if (isKnown && _stoppedAt is null && _blockage is null && node.Now - _lookedAt < LookInterval)
            {
                return;
            }
        }

        _lookedAt = node.Now;
        var consumer = await DescribeAsync().ConfigureAwait(false);
        _blockage = FindBlockage(consumer, isWaiting);
        lock (_sync)
        {
            _backlog = _isFresh ? _backlog : consumer.NumPending;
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
                _published = share;
                jobClass.SetRemoteBacklog(share);
            }
        }
    }

    private NatsJSException? FindBlockage(ConsumerInfo consumer, bool isWaiting)
    {
        long limit = consumer.Config.MaxAckPending;
        bool isAtLimit = isWaiting && consumer.NumPending > 0 && limit > 0 && consumer.NumAckPending >= limit;

        // A class that is at the limit and still moving is only slowed, so it takes two looks to tell.
        bool isStuck = isAtLimit && _stoppedAt == consumer.Delivered.StreamSeq;
        _stoppedAt = isAtLimit ? consumer.Delivered.StreamSeq : null;
        if (consumer.IsPaused)
        {
            return new NatsJSException("The consumer is paused on the broker.");
        }

        return isStuck
            ? new NatsJSException($"The consumer has reached its MaxAckPending of {limit}, which counts jobs that pause between attempts. Set it to -1.")
            : null;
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
                node.Port.ReportFault("reading of the broker's clock", exception);
            }
        }
    }

    private async Task<ConsumerInfo> DescribeAsync()
    {
        var consumer = await node.Streams.DescribeConsumerAsync(jobClass.Name, closing).ConfigureAwait(false);
        sawAckWait(consumer.Config.AckWait);
        return consumer;
    }
}
