using System.Collections.Concurrent;
using NATS.Client.Core;
using NATS.Client.JetStream;
using Waitwise.Dispatching;

namespace Waitwise.Nats.Connecting;

/// <summary>The way to the broker: the host's connection, kept off a server that has frozen, and replaced if it gives up.</summary>
/// <remarks>Its timers are the system's, as the client's own are: they time a real network.</remarks>
internal sealed class BrokerLink : IDisposable, IAsyncDisposable
{
    private const string PublishViolation = "Permissions Violation for Publish to \"";

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PingPatience = TimeSpan.FromSeconds(4);

    private readonly INatsJSContext _hosts;
    private readonly BrokerPort _port;
    private readonly Lock _sync = new();

    // Never disposed: they hold no timer, and requests that end late may still use their tokens.
    private readonly ConcurrentDictionary<string, CancellationTokenSource> _refusals = [];
    private readonly CancellationTokenSource _disposed = new();

    private volatile INatsJSContext _context;
    private Task? _watching;
    private double _watchedSince;
    private int _openings;
    private volatile bool _hasOwnOpened;

    public BrokerLink(INatsJSContext hosts, BrokerPort port)
    {
        _hosts = hosts;
        _port = port;
        _context = hosts;
        Listen(hosts.Connection);
    }

    public event Action? Opened;

    /// <summary>Gives the subject of a message that the server dropped for want of a permission.</summary>
    public event Action<string>? PublishRefused;

    public INatsJSContext Context => _context;

    public INatsConnection Connection => _context.Connection;

    /// <summary>Changes with each reconnection, after which anything sent before may have been lost.</summary>
    public int Openings => Volatile.Read(ref _openings);

    /// <summary>Why the host's connection will never open again, until another has taken its place. Otherwise null.</summary>
    public string? GaveUp
    {
        get
        {
            if (_hosts.Connection.ConnectionState != NatsConnectionState.Failed || _hasOwnOpened)
            {
                return null;
            }

            return MayReplace
                ? "The NATS connection gave up after its credentials were refused. Waitwise keeps trying them on a connection of its own."
                : "The NATS connection has given up for good. Restart the process, and consider IgnoreAuthErrorAbort and an unlimited MaxReconnectRetry.";
        }
    }

    // A limit on reconnections is the host's own choice. Giving up on refused credentials is only the client's default.
    private bool MayReplace => _hosts.Connection.Opts.MaxReconnectRetry <= 0;

    /// <summary>Why requests fail, given the caller's own last error, or null if they do not. A first connection gets its timeout before it counts.</summary>
    public Exception? Explain(Exception? failure) => Connection.ConnectionState switch
    {
        NatsConnectionState.Reconnecting or NatsConnectionState.Failed => Down(),
        _ when failure is not null => failure,
        not NatsConnectionState.Open when _watching is not null && _port.Now - _watchedSince > Connection.Opts.ConnectTimeout.TotalSeconds => Down(),
        _ => null,
    };

    /// <summary>Makes a request, which fails at once and by name if the server refuses its subject. The client alone would time out.</summary>
    /// <param name="subject">One of a fixed set, since each is remembered.</param>
    /// <param name="ask">Sends the request to that subject.</param>
    /// <param name="cancellationToken">Stops waiting.</param>
    public async ValueTask<T> AskAsync<T>(string subject, Func<INatsJSContext, CancellationToken, ValueTask<T>> ask, CancellationToken cancellationToken)
    {
        StartWatching();
        var refusal = _refusals.GetOrAdd(subject, static _ => new()).Token;
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, refusal);
        try
        {
            return await ask(_context, either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (refusal.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
        {
            throw new BrokerErrors.NoPermissionException(subject);
        }
    }

    /// <summary>Like <see cref="AskAsync"/>, for a subject under the JetStream API's prefix.</summary>
    public ValueTask<T> CallAsync<T>(string api, Func<INatsJSContext, CancellationToken, ValueTask<T>> ask, CancellationToken cancellationToken) =>
        AskAsync($"{_hosts.Opts.Prefix}.{api}", ask, cancellationToken);

    public void Dispose()
    {
        _disposed.Cancel();
        Ignore(_hosts.Connection);
    }

    public async ValueTask DisposeAsync()
    {
        Dispose();
        await (_watching ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static NatsException Down() => new("The connection to the broker is down.");

    // A process that only submits may never start its host, so the first request starts this.
    private void StartWatching()
    {
        if (_watching is null)
        {
            lock (_sync)
            {
                _watchedSince = _watching is null ? _port.Now : _watchedSince;
                _watching ??= BrokerPort.Detach(WatchAsync);
            }
        }
    }

    private async Task WatchAsync()
    {
        while (!_disposed.IsCancellationRequested)
        {
            try
            {
                await CheckAsync().ConfigureAwait(false);
            }
            catch (Exception exception)
            {
                _port.ReportFault("check of the NATS connection", exception);
            }

            await Task.Delay(CheckInterval, _disposed.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (_context != _hosts)
        {
            await Connection.DisposeAsync().ConfigureAwait(false);
        }
    }

    private async Task CheckAsync()
    {
        int openings = Openings;
        if (_context == _hosts && Connection.ConnectionState == NatsConnectionState.Failed && MayReplace)
        {
            Replace();
        }
        else if (await IsSilentAsync().ConfigureAwait(false) && await IsSilentAsync().ConfigureAwait(false) && openings == Openings)
        {
            // It takes two pings, since one can be missed by a pause of this process.
            _port.Log(log => log.ServerSilent(Connection.ServerInfo?.Name, 2 * PingPatience));
            await Connection.ReconnectAsync().AsTask().WaitAsync(_disposed.Token).ConfigureAwait(false);
        }
    }

    private async Task<bool> IsSilentAsync()
    {
        if (Connection.ConnectionState != NatsConnectionState.Open)
        {
            return false;
        }

        var ping = (Task)Connection.PingAsync(_disposed.Token).AsTask().WaitAsync(PingPatience, _disposed.Token);
        await ping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !ping.IsCompletedSuccessfully && !_disposed.IsCancellationRequested && Connection.ConnectionState == NatsConnectionState.Open;
    }

    // A connection that has failed cannot be opened again.
    private void Replace()
    {
        var failed = _hosts.Connection;
        var own = new NatsConnection(failed.Opts with { IgnoreAuthErrorAbort = true })
        {
            OnConnectingAsync = failed.OnConnectingAsync,
            OnSocketAvailableAsync = failed.OnSocketAvailableAsync,
        };
        Listen(own);
        _context = new NatsJSContext(own, _hosts.Opts);
        _port.Log(log => log.ConnectionReplaced());
    }

    private void Listen(INatsConnection connection)
    {
        connection.ConnectionOpened += OnOpened;
        connection.ServerError += OnServerError;
    }

    private void Ignore(INatsConnection connection)
    {
        connection.ConnectionOpened -= OnOpened;
        connection.ServerError -= OnServerError;
    }

    private ValueTask OnOpened(object? sender, NatsEventArgs args)
    {
        _hasOwnOpened = _context != _hosts;
        Interlocked.Increment(ref _openings);
        Opened?.Invoke();
        return ValueTask.CompletedTask;
    }

    private ValueTask OnServerError(object? sender, NatsServerErrorEventArgs args)
    {
        if (args.Error.StartsWith(PublishViolation, StringComparison.OrdinalIgnoreCase))
        {
            string subject = args.Error[PublishViolation.Length..].Split('"')[0];
            if (_refusals.TryRemove(subject, out var refusal))
            {
                _ = refusal.CancelAsync();
            }

            PublishRefused?.Invoke(subject);
        }

        return ValueTask.CompletedTask;
    }
}
