using NATS.Client.JetStream;
using Waitwise.Dispatching;
using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Consuming;

/// <summary>Moves one class's jobs from the broker into the local dispatcher, and sees each lease to its end.</summary>
internal sealed class ClassFeed : IDisposable
{
    private const int RenewalsPerAckWait = 4;

    private readonly Node _node;
    private readonly BrokeredClass _class;
    private readonly LeaseTable _leases = new();
    private readonly Puller _puller;
    private readonly ClassGauge _gauge;
    private readonly Acknowledger _acknowledger;
    private readonly Settlement _settlement;
    private readonly FeedSubscription _subscription;
    private readonly PeriodicTimer _renewals;

    // Never disposed: they hold no timer, and a job that ends late may still use their tokens.
    private readonly CancellationTokenSource _closing = new();
    private readonly CancellationTokenSource _disposed = new();

    private ClassFeed(Node node, BrokeredClass jobClass)
    {
        _node = node;
        _class = jobClass;

        // Jobs that cannot be acknowledged would only come back, and use up their attempts.
        _puller = new Puller(node, jobClass, mayAsk: () => _acknowledger!.Failure is null, _closing.Token);
        _acknowledger = new Acknowledger(node, ClassName, _puller.AskIfDue, _closing.Token, _disposed.Token);
        _gauge = new ClassGauge(node, jobClass, _puller.Prefetch, SetAckWait, _closing.Token);
        _settlement = new Settlement(node, ClassName, _leases, _acknowledger, _closing.Token, _disposed.Token);
        _subscription = new FeedSubscription(node, this, _puller, _gauge, _closing.Token, _disposed.Token);
        _renewals = new PeriodicTimer(Timeout.InfiniteTimeSpan, node.Port.Time);
    }

    public string ClassName => _class.Name;

    /// <summary>Why no job can be fetched at present, or null.</summary>
    public Exception? Outage
    {
        get
        {
            if (_closing.IsCancellationRequested)
            {
                return null;
            }

            if (_subscription.Outage is { } outage)
            {
                return outage;
            }

            return _acknowledger.Failure is { } failure
                ? new NatsJSException($"The broker is not taking acknowledgements, so this node takes no more jobs. {failure.Message}", failure)
                : _gauge.Blockage;
        }
    }

    /// <inheritdoc cref="Settlement.LetterFailure"/>
    public Exception? LetterFailure => _settlement.LetterFailure;

    public static ClassFeed Start(Node node, BrokeredClass jobClass)
    {
        var feed = new ClassFeed(node, jobClass);
        var outages = new OutageLog(node, feed, feed._closing.Token);
        node.Link.PublishRefused += feed._acknowledger.PublishRefused;
        _ = BrokerPort.Detach(() => Task.WhenAll(feed._subscription.RunAsync(), feed.RenewAsync(), outages.RunAsync()));
        return feed;
    }

    /// <summary>Leases follow the consumer's own setting, which an operator may have changed.</summary>
    public void SetAckWait(TimeSpan ackWait)
    {
        // Setting the period restarts it, and doing that at every retry would put the renewals off for good.
        var period = TimeSpan.FromMilliseconds(Math.Max(1, ackWait.TotalMilliseconds / RenewalsPerAckWait));
        if (period != _renewals.Period)
        {
            _renewals.Period = period;
        }
    }

    public async ValueTask TakeAsync(Lease lease)
    {
        _puller.Delivered();
        if (!_leases.TryAdd(lease))
        {
            // The lease ran out, as in an outage, but the job came back here. One acknowledgement will do for both deliveries.
            _puller.Released();
            return;
        }

        if (_acknowledger.HasFinished(lease.Id))
        {
            // It has run here, and the broker never heard.
            await _settlement.CompleteAsync(lease).ConfigureAwait(false);
            _puller.Released();
            return;
        }

        double arrival = await _gauge.MeasureAsync(lease.Delivery).ConfigureAwait(false);
        if (TryRead(lease) is { } type)
        {
            var job = new DurableJob(this, lease, type, _node.Retries.Describe(lease.Delivery.NumDelivered))
            {
                Arrival = arrival,
                Key = lease.Key,
                Origin = MessageFormat.ReadOrigin(lease.Headers),
            };
            _class.Submit(job, withdrawal: _closing.Token);
        }
    }

    public void JobStarted() => _puller.Released();

    /// <summary>May run on a worker, so only the plain acknowledgement is sent from here.</summary>
    public void JobEnded(Lease lease, JobOutcome outcome, Exception? error, bool hasRun)
    {
        if (outcome is JobOutcome.HandedBack or JobOutcome.Cancelled)
        {
            // The dispatcher is stopping, perhaps on its own. More jobs would only bounce off it.
            _ = _closing.CancelAsync();
        }

        _ = outcome == JobOutcome.Completed ? _settlement.CompleteAsync(lease) : BrokerPort.Detach(() => SettleAsync(lease, outcome, error!, hasRun));
    }

    /// <summary>Takes no more jobs, and gives back those that have not started. Running jobs keep their leases.</summary>
    public async Task GiveBackAsync(TimeSpan grace)
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await _subscription.Ended.WaitAsync(grace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Waits until the broker has heard how every job ended.</summary>
    public async Task FlushAsync(TimeSpan grace)
    {
        try
        {
            await ConfirmAsync().WaitAsync(grace).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            _node.Log(log => log.StopNotConfirmed(exception, ClassName));
        }
    }

    public void Dispose()
    {
        _closing.Cancel();
        _disposed.Cancel();
        _renewals.Dispose();
        _node.Link.PublishRefused -= _acknowledger.PublishRefused;
    }

    private async Task ConfirmAsync()
    {
        if (_subscription.HasOpened)
        {
            await _subscription.Ended.ConfigureAwait(false);
            await _leases.WhenAllSettled().ConfigureAwait(false);
            await _acknowledger.Confirmed.ConfigureAwait(false);
            await _node.Link.Connection.PingAsync(_disposed.Token).ConfigureAwait(false);
        }
    }

    private async Task RenewAsync()
    {
        while (await _renewals.WaitForNextTickAsync().ConfigureAwait(false))
        {
            await _settlement.RenewAllAsync().ConfigureAwait(false);
        }
    }

    /// <summary>Returns null for a message that will not run here, having begun to settle it.</summary>
    private ItemType? TryRead(Lease lease)
    {
        var headers = lease.Headers;
        ulong deliveries = lease.Delivery.NumDelivered;
        Task settling;
        try
        {
            var type = MessageFormat.ReadType(headers, _node.Types);
            lease.Key = MessageFormat.ReadKey(headers);
            lease.Item = type.Read(lease.Body);
            if (!_node.Retries.IsAbandoned(deliveries))
            {
                return type;
            }

            settling = _settlement.GiveUpAsync(lease, DeadLetterReason.Abandoned, new InvalidOperationException(
                $"The job was delivered {deliveries} times and never settled. It may be ending the processes that run it."));
        }
        catch (Exception exception)
        {
            // During an upgrade, the next attempt may reach a node that can read it.
            settling = MessageFormat.IsJob(headers)
                ? _settlement.RetryOrGiveUpAsync(lease, DeadLetterReason.Unreadable, exception)
                : _settlement.GiveUpAsync(lease, DeadLetterReason.Unreadable, exception);
        }

        _ = settling.ContinueWith(_ => _puller.Released(), TaskScheduler.Default);
        return null;
    }

    private async Task SettleAsync(Lease lease, JobOutcome outcome, Exception error, bool hasRun)
    {
        await (outcome switch
        {
            JobOutcome.Failed => _settlement.RetryOrGiveUpAsync(lease, DeadLetterReason.Failed, error),
            JobOutcome.Expired => _settlement.GiveUpAsync(lease, DeadLetterReason.Expired, error),
            _ => GiveBackAsync(lease),
        }).ConfigureAwait(false);

        // Its room comes free only now, so that a run of expired jobs is fetched no faster than it is moved.
        if (!hasRun)
        {
            _puller.Released();
        }
    }

    // A job given back before the subscription has ended could come straight here again.
    private async Task GiveBackAsync(Lease lease)
    {
        await _subscription.Ended.ConfigureAwait(false);
        await _settlement.GiveBackAsync(lease).ConfigureAwait(false);
    }
}
