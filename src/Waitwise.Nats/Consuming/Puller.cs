using System.Globalization;
using System.Text;
using NATS.Client.Core;
using NATS.Client.JetStream;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Consuming;

/// <summary>Asks the broker for as many jobs of a class as there is room for. The answers arrive on <see cref="Inbox"/>.</summary>
/// <remarks>
/// The client's own fetch and consume calls refill a buffer as it is read, not as jobs start, and drop what they have
/// buffered when cancelled. Those jobs would have no lease renewed and could not be given back.
/// </remarks>
internal sealed class Puller(Node node, BrokeredClass jobClass, Func<bool> mayAsk, CancellationToken closing) : IThreadPoolWorkItem
{
    private const long ExpirySeconds = 5;
    private const double OverdueSeconds = ExpirySeconds + 2;
    private const int RequestExpired = 408;
    private const string LeadershipChange = "Leadership Change";
    private const string ServerShutdown = "Server Shutdown";

    private readonly string _inbox = node.Link.Context.NewBaseInbox();
    private readonly string _subject = $"{node.Link.Context.Opts.Prefix}.CONSUMER.MSG.NEXT.{node.Streams.Names.Jobs}.{StreamNames.Token(jobClass.Name)}";
    private readonly Lock _sync = new();
    private readonly PullWindow _window = new();
    private readonly Trouble _trouble = new(node.Port);
    private int _largestBatch;
    private long _requests;
    private string? _replyTo;
    private double _askedAt;
    private bool _isRefused;
    private bool _isAskQueued;

    public int Prefetch { get; } = node.Options.Prefetch ?? DefaultPrefetch(node.Port.Workers);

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
                return IsStalledLocked;
            }
        }
    }

    /// <summary>Why requests fail, or null. Asking again proves nothing, so it stands until the broker has served one.</summary>
    public Exception? Failure
    {
        get
        {
            lock (_sync)
            {
                return IsOverdueLocked ? Failed("no answer") : _trouble.Reported;
            }
        }
    }

    private bool IsOverdueLocked => _window.Awaited > 0 && !_isRefused && node.Now - _askedAt > OverdueSeconds;

    private bool IsStalledLocked => IsOverdueLocked || (_window.Awaited > 0 && _isRefused);

    // It is 0 until the consumer is known.
    private int Limit => mayAsk() ? Math.Min(_largestBatch, jobClass.Capacity) : 0;

    /// <summary>A job for each worker, and one to cover the round trip.</summary>
    public static int DefaultPrefetch(int workers) => workers + 1;

    /// <summary>Starts asking, or starts again. The consumer may set a limit on each request.</summary>
    public void Open(long maxBatch)
    {
        lock (_sync)
        {
            _largestBatch = maxBatch > 0 ? (int)Math.Min(maxBatch, Prefetch) : Prefetch;
            if (IsOverdueLocked)
            {
                _trouble.Note(Failed("no answer"));
            }

            if (IsStalledLocked)
            {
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
            _trouble.Clear();
            _window.Delivered();
            AskSoonLocked();
        }
    }

    /// <summary>For when asking has become allowed again.</summary>
    public void AskIfDue() => Change(static _ => { });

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

            string? text = status.Headers?.MessageText;
            if (status.Headers?.Code == RequestExpired || text == LeadershipChange)
            {
                // Either comes from a consumer that is ready for the next request.
                _trouble.Clear();
                _window.GiveUpRequest();
                AskSoonLocked();
            }
            else if (status.HasNoResponders || text == ServerShutdown)
            {
                RefusedLocked(new BrokerErrors.NotReadyException("The request for jobs failed: the consumer is missing, or has no leader."));
            }
            else
            {
                RefusedLocked(Failed($"{status.Headers?.Code} {text}"));
            }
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
            _isRefused = false;
        }

        _ = RequestAsync(batch, replyTo);
    }

    private static NatsJSException Failed(string cause) => new($"The request for jobs failed: {cause.TrimEnd('.')}.");

    // Asking again at once would spin, so a refusal waits for the feed's next check.
    private void RefusedLocked(Exception cause)
    {
        _isRefused = true;
        _trouble.Note(cause);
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
            string request = string.Create(CultureInfo.InvariantCulture, $$"""{"batch":{{batch}},"expires":{{ExpirySeconds * 1_000_000_000}}}""");
            byte[] body = Encoding.ASCII.GetBytes(request);
            await node.Link.Connection
                .PublishAsync(_subject, body, replyTo: replyTo, serializer: NatsRawSerializer<byte[]>.Default, cancellationToken: closing)
                .ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            lock (_sync)
            {
                if (replyTo == _replyTo)
                {
                    RefusedLocked(exception.IsPassing() ? exception : Failed(exception.Message));
                }
            }
        }
    }
}
