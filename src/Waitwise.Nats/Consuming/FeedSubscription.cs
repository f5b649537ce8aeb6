using NATS.Client.Core;
using NATS.Client.JetStream;

namespace Waitwise.Nats.Consuming;

/// <summary>Keeps a feed's deliveries coming, through outages and a deleted consumer, until the feed closes.</summary>
internal sealed class FeedSubscription(Node node, ClassFeed feed, Puller puller, ClassGauge gauge, CancellationToken closing, CancellationToken disposed)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private readonly INatsConnection _connection = node.Streams.Context.Connection;
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly double _startedAt = node.Now;
    private INatsSub<byte[]>? _subscription;
    private Task _reading = Task.CompletedTask;
    private volatile Exception? _failure;

    public bool HasOpened => _subscription is not null;

    /// <summary>Completes when the feed has had its last delivery.</summary>
    public Task Ended => _ended.Task;

    /// <summary>Why no job can be fetched at present, or null. A first connection gets its timeout before it counts.</summary>
    public Exception? Outage => closing.IsCancellationRequested ? null : _connection.ConnectionState switch
    {
        NatsConnectionState.Reconnecting => Down(),
        _ when _failure is { } failure => failure,
        not NatsConnectionState.Open when node.Now - _startedAt > _connection.Opts.ConnectTimeout.TotalSeconds => Down(),
        _ => puller.Failure is { } failure ? new NatsJSException($"The request for jobs failed: {failure}.") : null,
    };

    public async Task RunAsync()
    {
        _connection.ConnectionOpened += OnReconnected;
        while (!closing.IsCancellationRequested)
        {
            try
            {
                bool isFlowing = _failure is null && !_reading.IsCompleted && !puller.IsStalled;
                await (isFlowing ? gauge.RefreshAsync(puller.IsWaiting) : ConnectAsync()).ConfigureAwait(false);
                _failure = null;
            }
            catch (Exception exception)
            {
                _failure = exception;
            }

            await Task.Delay(CheckInterval, node.Engine.Clock.Provider, closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _connection.ConnectionOpened -= OnReconnected;
        gauge.Publish();
        await UnsubscribeAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _ended.SetResult();
    }

    private static NatsException Down() => new("The connection to the broker is down.");

    private async Task ConnectAsync()
    {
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
}
