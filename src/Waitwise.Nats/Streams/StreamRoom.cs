using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;
using Waitwise.Configuration;
using Waitwise.Dispatching;

namespace Waitwise.Nats.Streams;

/// <summary>Keeps a recent reading of one stream, and admits writes while it shows room. Callers that need a newer one take turns, and share it.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never used, so it holds nothing to dispose.")]
internal sealed class StreamRoom(StreamKeeper keeper, BrokerPort port)
{
    // Seconds that a reading is good for: briefly where it decides on room, and otherwise only to notice changed settings.
    private const double LifeWithLimits = 2;
    private const double LifeWithout = 30;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Lock _sync = new();
    private readonly RoomShare _share = new();
    private volatile StreamReading? _latest;
    private double _goodUntil = double.NegativeInfinity;
    private long _readingsBegun;

    // These two belong to whoever has the turn.
    private long _lastAnswered;
    private ExceptionDispatchInfo? _lastFailure;

    public string Name => keeper.Name;

    public bool IsReplicated => (_latest?.Info.Config.NumReplicas ?? keeper.WantedReplicas) > 1;

    /// <summary>The last reading, however old. It is null before the first, and while the stream is missing.</summary>
    public StreamReading? Latest => _latest;

    public static JobStreamFullException Full(string stream, string subject, string? cause) =>
        new($"Stream {Spelling.Quote(stream)} has no room for another message on {subject}: {cause}.");

    /// <summary>Takes room for one write, creating the stream if need be. <see cref="Answered"/> must follow.</summary>
    /// <exception cref="JobStreamFullException">There is none.</exception>
    public ValueTask TakeAsync(string subject, long bytes, CancellationToken cancellationToken) =>
        TryTake(subject, bytes) ? ValueTask.CompletedTask : TakeInTurnAsync(subject, bytes, cancellationToken);

    public void Answered(string subject, long bytes)
    {
        lock (_sync)
        {
            _share.Answered(subject, bytes);
        }
    }

    /// <summary>Returns a reading that began after this call did, or null if the stream is missing and may not be created.</summary>
    public async Task<StreamReading?> RefreshAsync(bool mayCreate, CancellationToken cancellationToken)
    {
        long arrival = Volatile.Read(ref _readingsBegun);
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            return SharedSince(arrival) ?? await ReadAsync(mayCreate, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Makes the next write look at the stream first, as when it may have been deleted.</summary>
    public void Forget()
    {
        lock (_sync)
        {
            _goodUntil = double.NegativeInfinity;
        }
    }

    private bool TryTake(string subject, long bytes)
    {
        lock (_sync)
        {
            return port.Now < _goodUntil && _share.TryTake(_latest!, subject, bytes);
        }
    }

    private async ValueTask TakeInTurnAsync(string subject, long bytes, CancellationToken cancellationToken)
    {
        long arrival = Volatile.Read(ref _readingsBegun);
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            for (int readings = 0; !TryTake(subject, bytes); readings++)
            {
                // Only a reading that is newer than the call can refuse it: room may have come free since an older one.
                if (SharedSince(arrival)?.WhyFull(subject, bytes) is { } cause)
                {
                    throw Full(Name, subject, cause);
                }

                // The share is held by writes that are still on their way.
                await Task.Delay(Math.Min(readings, 50), cancellationToken).ConfigureAwait(false);
                await ReadAsync(mayCreate: true, cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    // A failure is shared too, or each caller in the line would wait out a timeout of its own.
    private StreamReading? SharedSince(long arrival)
    {
        if (_lastAnswered <= arrival)
        {
            return null;
        }

        _lastFailure?.Throw();
        return _latest;
    }

    private async Task<StreamReading?> ReadAsync(bool mayCreate, CancellationToken cancellationToken)
    {
        long number = Interlocked.Increment(ref _readingsBegun);
        lock (_sync)
        {
            _share.BeginReading();
        }

        StreamReading? reading;
        try
        {
            reading = await keeper.ReadAsync(mayCreate, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception exception) when (!cancellationToken.IsCancellationRequested)
        {
            _lastAnswered = number;
            _lastFailure = ExceptionDispatchInfo.Capture(exception);
            Forget();
            throw;
        }

        _lastAnswered = number;
        _lastFailure = null;
        lock (_sync)
        {
            _share.EndReading();
            _latest = reading;
            _goodUntil = reading switch
            {
                null => double.NegativeInfinity,
                { Limits.Any: true } => port.Now + LifeWithLimits,
                _ => port.Now + LifeWithout,
            };
        }

        return reading;
    }
}
