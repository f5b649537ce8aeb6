using NATS.Client.Core;
using NATS.Client.JetStream;

namespace Waitwise.Nats.Consuming;

/// <summary>Keeps a feed's deliveries coming, through outages and a deleted consumer, until the feed closes.</summary>
internal sealed class FeedSubscription(Node node, ClassFeed feed, Puller puller, ClassGauge gauge, CancellationToken closing, CancellationToken disposed)
{
    private const double ComplaintInterval = 60;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private readonly INatsConnection _connection = node.Streams.Context.Connection;
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private INatsSub<byte[]>? _subscription;
    private Task _reading = Task.CompletedTask;
    private double? _complainedAt;

    public bool HasOpened => _subscription is not null;

    /// <summary>Completes when the feed has had its last delivery.</summary>
    public Task Ended => _ended.Task;

    public async Task RunAsync()
    {
        _connection.ConnectionOpened += OnReconnected;
        for (bool isReady = false; !closing.IsCancellationRequested;)
        {
            try
            {
                await (isReady && !_reading.IsCompleted && puller.Trouble is null ? CheckAsync() : ConnectAsync()).ConfigureAwait(false);
                isReady = true;
            }
            catch (Exception exception)
            {
                isReady = false;
                Complain(exception);
            }

            await Task.Delay(CheckInterval, node.Engine.Clock.Provider, closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _connection.ConnectionOpened -= OnReconnected;
        gauge.Publish();
        await UnsubscribeAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _ended.SetResult();
    }

    private async Task ConnectAsync()
    {
        if (puller.Trouble is { } trouble)
        {
            Complain(new NatsJSException($"The request for jobs failed: {trouble}."));
        }

        var (consumer, differences) = await node.Streams.PrepareConsumerAsync(feed.Lane.Name, closing).ConfigureAwait(false);
        feed.SetAckWait(consumer.AckWait);
        if (_reading.IsCompleted)
        {
            if (_subscription is not null)
            {
                await _subscription.UnsubscribeAsync().ConfigureAwait(false);
            }

            // The host's connection may be set to drop messages from a short buffer, and the requests already bound this one.
            var options = new NatsSubOpts { ThrowIfNoResponders = false, ChannelOpts = new NatsSubChannelOpts { Capacity = int.MaxValue } };
            _subscription = await _connection.SubscribeCoreAsync(puller.Inbox, null, NatsRawSerializer<byte[]>.Default, options, disposed)
                .AsTask().WaitAsync(closing).ConfigureAwait(false);
            _reading = ReadAsync(_subscription);
            if (differences.Length > 0)
            {
                node.Log(log => log.SettingsKept(feed.Lane.Name, differences));
            }
        }

        puller.Open(consumer.MaxBatch);
    }

    private async Task CheckAsync()
    {
        await gauge.RefreshAsync(puller.IsWaiting).ConfigureAwait(false);
        if (_complainedAt is not null)
        {
            _complainedAt = null;
            node.Log(log => log.FeedRestored(feed.Lane.Name));
        }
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
                var message = new NatsJSMsg<byte[]>(received, node.Streams.Context);
                if (message.Metadata is { } delivery)
                {
                    await feed.TakeAsync(new Lease(message, delivery)).ConfigureAwait(false);
                }
                else
                {
                    puller.Answered(received);
                }
            }

            gauge.Publish();
        }
    }

    private ValueTask OnReconnected(object? sender, NatsEventArgs args)
    {
        puller.Reconnected();
        return ValueTask.CompletedTask;
    }

    private void Complain(Exception exception)
    {
        if (!closing.IsCancellationRequested && !(node.Now - _complainedAt < ComplaintInterval))
        {
            _complainedAt = node.Now;
            node.Log(log => log.FeedInterrupted(exception, feed.Lane.Name));
        }
    }
}
