using System.Globalization;
using System.Text;
using NATS.Client.Core;
using Waitwise.Dispatching;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Consuming;

/// <summary>Asks the broker for as many jobs of a class as there is room for. The answers arrive on <see cref="Inbox"/>.</summary>
/// <remarks>
/// The client's own fetch and consume calls refill a buffer as it is read, not as jobs start, and drop what they have
/// buffered when cancelled. Those jobs would have no lease renewed and could not be given back.
/// </remarks>
internal sealed class Puller(Node node, Lane lane, CancellationToken closing) : IThreadPoolWorkItem
{
    private const long ExpirySeconds = 5;
    private const double OverdueSeconds = ExpirySeconds + 2;
    private const int RequestExpired = 408;

    private readonly string _inbox = node.Streams.Context.NewBaseInbox();
    private readonly string _subject = $"{node.Streams.Context.Opts.Prefix}.CONSUMER.MSG.NEXT.{node.Streams.Names.Jobs}.{StreamNames.Token(lane.Name)}";
    private readonly Lock _sync = new();
    private readonly PullWindow _window = new();
    private int _largestBatch;
    private long _requests;
    private string? _replyTo;
    private double _askedAt;
    private string? _refusal;
    private string? _earlierTrouble;
    private bool _isAskQueued;

    public int Prefetch { get; } = node.Options.Prefetch ?? DefaultPrefetch(node.Engine.Settings.Workers);

    /// <summary>Each request has a subject of its own here, so that the end of an old one is not taken for the end of the latest.</summary>
    public string Inbox => $"{_inbox}.*";

    public bool IsWaiting
    {
        get
        {
            lock (_sync)
            {
                return _window.Awaited > 0;
            }
        }
    }

    /// <summary>Whether the open request will bring nothing.</summary>
    public bool IsStalled
    {
        get
        {
            lock (_sync)
            {
                return TroubleLocked is not null;
            }
        }
    }

    /// <summary>Why requests fail, or null. Asking again proves nothing, so it stands until the broker has served one.</summary>
    public string? Failure
    {
        get
        {
            lock (_sync)
            {
                return TroubleLocked ?? _earlierTrouble;
            }
        }
    }

    private string? TroubleLocked => _window.Awaited == 0 ? null : _refusal ?? (node.Now - _askedAt > OverdueSeconds ? "no answer" : null);

    // It is 0 until the consumer is known.
    private int Limit => Math.Min(_largestBatch, lane.Settings.Capacity);

    /// <summary>A job for each worker, and one to cover the round trip.</summary>
    public static int DefaultPrefetch(int workers) => workers + 1;

    /// <summary>Starts asking, or starts again. The consumer may set a limit on each request.</summary>
    public void Open(long maxBatch)
    {
        lock (_sync)
        {
            _largestBatch = maxBatch > 0 ? (int)Math.Min(maxBatch, Prefetch) : Prefetch;
            if (TroubleLocked is { } trouble)
            {
                _earlierTrouble = trouble;
                _window.GiveUpRequest();
            }

            AskSoonLocked();
        }
    }

    /// <summary>A server forgets the requests of a connection that it lost.</summary>
    public void Reconnected() => Change(static window => window.GiveUpRequest());

    public void Delivered()
    {
        lock (_sync)
        {
            _earlierTrouble = null;
            _window.Delivered();
            AskSoonLocked();
        }
    }

    public void Released() => Change(static window => window.Released());

    /// <summary>Takes a message that is the broker's word on a request, and no job.</summary>
    public void Answered(in NatsMsg<byte[]> status)
    {
        lock (_sync)
        {
            if (status.Subject != _replyTo)
            {
                return;
            }

            // Asking again at once would spin, so a refusal waits for the feed's next check.
            if (status.Headers?.Code != RequestExpired)
            {
                _refusal = status.HasNoResponders ? "no such consumer" : $"{status.Headers?.Code} {status.Headers?.MessageText}";
                return;
            }

            _earlierTrouble = null;
            _window.GiveUpRequest();
            AskSoonLocked();
        }
    }

    void IThreadPoolWorkItem.Execute()
    {
        int batch;
        string replyTo;
        lock (_sync)
        {
            _isAskQueued = false;
            if (closing.IsCancellationRequested || (batch = _window.Ask(Limit)) == 0)
            {
                return;
            }

            _replyTo = replyTo = string.Create(CultureInfo.InvariantCulture, $"{_inbox}.{++_requests}");
            _askedAt = node.Now;
            _refusal = null;
        }

        _ = RequestAsync(batch, replyTo);
    }

    private void Change(Action<PullWindow> change)
    {
        lock (_sync)
        {
            change(_window);
            AskSoonLocked();
        }
    }

    // Asking from the pool keeps the request off the worker's time, and lets short jobs that start together share one.
    private void AskSoonLocked()
    {
        if (!_isAskQueued && _window.IsDue(Limit))
        {
            _isAskQueued = true;
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    private async Task RequestAsync(int batch, string replyTo)
    {
        try
        {
            byte[] request = Encoding.ASCII.GetBytes(string.Create(CultureInfo.InvariantCulture, $$"""{"batch":{{batch}},"expires":{{ExpirySeconds * 1_000_000_000}}}"""));
            await node.Streams.Context.Connection
                .PublishAsync(_subject, request, replyTo: replyTo, serializer: NatsRawSerializer<byte[]>.Default, cancellationToken: closing)
                .ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            lock (_sync)
            {
                _refusal = replyTo == _replyTo ? exception.Message : _refusal;
            }
        }
    }
}
