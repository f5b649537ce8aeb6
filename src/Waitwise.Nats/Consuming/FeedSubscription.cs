using NATS.Client.Core;
using NATS.Client.JetStream;
using Waitwise.Nats.Connecting;

namespace Waitwise.Nats.Consuming;

/// <summary>Keeps a feed's deliveries coming, through outages and a deleted consumer, until the feed closes.</summary>
internal sealed class FeedSubscription(Node node, ClassFeed feed, Puller puller, ClassGauge gauge, CancellationToken closing, CancellationToken disposed)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Trouble _trouble = new(node.Port);
    private INatsConnection? _subscribedOn;
    private INatsSub<byte[]>? _subscription;
    private Task _reading = Task.CompletedTask;

    public bool HasOpened => _subscription is not null;

    /// <summary>Completes when the feed has had its last delivery.</summary>
    public Task Ended => _ended.Task;

    /// <summary>Why the broker takes no requests for jobs at present, or null.</summary>
    public Exception? Outage => node.Link.Explain(_trouble.Reported) ?? puller.Failure;

    private bool IsSubscribed => !_reading.IsCompleted && _subscribedOn == node.Link.Connection;

    public async Task RunAsync()
    {
        node.Link.Opened += puller.Reconnected;
        while (!closing.IsCancellationRequested)
        {
            try
            {
                bool isFlowing = !_trouble.IsOpen && IsSubscribed && !puller.IsStalled;
                await (isFlowing ? gauge.RefreshAsync(puller.IsWaiting) : ConnectAsync()).ConfigureAwait(false);
                _trouble.Clear();
            }
            catch (Exception exception)
            {
                _trouble.Note(exception);
            }

            await Task.Delay(CheckInterval, node.Port.Time, closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        node.Link.Opened -= puller.Reconnected;
        gauge.Publish();
        await UnsubscribeAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _ended.SetResult();
    }

    private async Task ConnectAsync()
    {
        var (consumer, differences) = await node.Streams.PrepareConsumerAsync(feed.ClassName, closing).ConfigureAwait(false);
        feed.SetAckWait(consumer.AckWait);
        if (!IsSubscribed)
        {
            var connection = node.Link.Connection;

            // One on a connection that has failed ends when the host disposes of that.
            if (_subscription is not null && _subscribedOn == connection)
            {
                await _subscription.UnsubscribeAsync().ConfigureAwait(false);
            }

            // The host's connection may be set to drop messages from a short buffer, and the requests already bound this one.
            var options = new NatsSubOpts { ThrowIfNoResponders = false, ChannelOpts = new NatsSubChannelOpts { Capacity = int.MaxValue } };
            _subscription = await connection.SubscribeCoreAsync(puller.Inbox, null, NatsRawSerializer<byte[]>.Default, options, disposed)
                .AsTask().WaitAsync(closing).ConfigureAwait(false);
            _subscribedOn = connection;
            _reading = ReadAsync(_subscription);

            // A request that was made before this had nowhere to be answered.
            puller.Reconnected();
            if (differences.Length > 0)
            {
                node.Log(log => log.SettingsKept(feed.ClassName, differences));
            }
        }

        puller.Open(consumer.MaxBatch);
    }

    // Draining passes on the jobs that were already on their way, so that they too go back at once.
    private async Task UnsubscribeAsync()
    {
        if (_subscription is { } subscription)
        {
            await using (subscription.ConfigureAwait(false))
            {
                await subscription.DrainAsync(disposed).ConfigureAwait(false);
                await _reading.ConfigureAwait(false);
            }
        }
    }

    private async Task ReadAsync(INatsSub<byte[]> subscription)
    {
        while (await subscription.Msgs.WaitToReadAsync().ConfigureAwait(false))
        {
            while (subscription.Msgs.TryRead(out var received))
            {
                if (new NatsJSMsg<byte[]>(received, node.Link.Context).Metadata is { } delivery)
                {
                    await feed.TakeAsync(new Lease(received, delivery, node.Streams.Jobs.Latest?.Info.Created)).ConfigureAwait(false);
                }
                else
                {
                    puller.Answered(received);
                }
            }

            gauge.Publish();
        }
    }
}
