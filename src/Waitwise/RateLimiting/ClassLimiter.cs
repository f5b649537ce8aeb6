using System.Threading.RateLimiting;
using Waitwise.Dispatching;

namespace Waitwise.RateLimiting;

/// <summary>One class of a dispatcher as a <see cref="RateLimiter"/>: overload is a refused lease, and only misuse or cancellation is an exception.</summary>
internal sealed class ClassLimiter : RateLimiter
{
    private readonly IJobDispatcher _jobs;
    private readonly string _className;

    // Null for a user's own dispatcher, such as a decorator.
    private readonly Submitter? _submitter;
    private readonly TimeProvider _time;

    // Only ever cancelled: it holds no timer, and a caller that races the limiter's disposal may still ask for its token.
    private readonly CancellationTokenSource _disposal = new();

    // The callers that hold a permit of this limiter or wait for one.
    private int _users;
    private long _lastUsed;
    private long _granted;
    private long _refused;

    public ClassLimiter(IJobDispatcher jobs, string className)
    {
        _jobs = jobs;
        _className = className;
        _submitter = Submitter.Of(jobs);
        _time = _submitter?.Engine.Clock.Provider ?? TimeProvider.System;
        _lastUsed = _time.GetTimestamp();

        // A mistyped class should fail where the limiter is set up, not in the first request.
        _submitter?.GetLane(className);
    }

    /// <summary>Counts this limiter's own callers alone, since a partitioned limiter asks in order to learn whether it may dispose it.</summary>
    public override TimeSpan? IdleDuration => Volatile.Read(ref _users) > 0 ? null : _time.GetElapsedTime(Volatile.Read(ref _lastUsed));

    public override RateLimiterStatistics GetStatistics()
    {
        ObjectDisposedException.ThrowIf(_disposal.IsCancellationRequested, this);
        var (free, waiting) = Peek();
        return new RateLimiterStatistics
        {
            CurrentAvailablePermits = free,
            CurrentQueuedCount = waiting,
            TotalSuccessfulLeases = Interlocked.Read(ref _granted),
            TotalFailedLeases = Interlocked.Read(ref _refused),
        };
    }

    public void Leave()
    {
        // In this order, a reader that finds no users never sees an older time.
        Volatile.Write(ref _lastUsed, _time.GetTimestamp());
        Interlocked.Decrement(ref _users);
    }

    protected override RateLimitLease AttemptAcquireCore(int permitCount)
    {
        ThrowIfMisused(permitCount);
        return Count(TryGrant(permitCount) ?? Permit.Busy);
    }

    protected override ValueTask<RateLimitLease> AcquireAsyncCore(int permitCount, CancellationToken cancellationToken)
    {
        ThrowIfMisused(permitCount);

        // A job that waits for its own dispatcher must get its error every time, and not only under load.
        if (JobContext.Current is null && TryGrant(permitCount) is { } permit)
        {
            return new ValueTask<RateLimitLease>(Count(permit));
        }

        return WaitAsync(permitCount, cancellationToken);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _disposal.Cancel();
        }

        base.Dispose(disposing);
    }

    // The base class follows this with Dispose(false), which does nothing here.
    protected override ValueTask DisposeAsyncCore()
    {
        Dispose(disposing: true);
        return base.DisposeAsyncCore();
    }

    private Permit? TryGrant(int permitCount)
    {
        if (permitCount == 0)
        {
            return Peek().Free > 0 ? Permit.Empty : null;
        }

        return _jobs.TryAcquire(_className) is { } lease ? Hold(lease) : null;
    }

    private async ValueTask<RateLimitLease> WaitAsync(int permitCount, CancellationToken cancellationToken)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _disposal.Token);
        Interlocked.Increment(ref _users);
        try
        {
            if (await _jobs.TryAcquireAsync(_className, either.Token).ConfigureAwait(false) is not { } lease)
            {
                return Count(Permit.Full);
            }

            if (permitCount == 0)
            {
                lease.Dispose();
                return Count(Permit.Empty);
            }

            return Count(Hold(lease));
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            // As the framework's limiters throw it, and with the caller's own token.
            throw new TaskCanceledException(message: null, innerException: null, cancellationToken);
        }
        catch (OperationCanceledException) when (_disposal.IsCancellationRequested)
        {
            return Count(Permit.Disposed);
        }
        catch (JobExpiredException)
        {
            return Count(Permit.Expired);
        }
        catch (DispatcherStoppedException)
        {
            return Count(Permit.Stopped);
        }
        finally
        {
            Leave();
        }
    }

    private Permit Hold(JobLease lease)
    {
        Interlocked.Increment(ref _users);
        return new Permit(lease, this);
    }

    private Permit Count(Permit permit)
    {
        Interlocked.Increment(ref permit.IsAcquired ? ref _granted : ref _refused);
        return permit;
    }

    private (int Free, int Waiting) Peek()
    {
        if (_submitter is not null)
        {
            return _submitter.Peek(_className);
        }

        var snapshot = _jobs.GetSnapshot();
        return (Math.Max(0, snapshot.Workers - snapshot.Classes.Sum(jobClass => jobClass.Running)), snapshot[_className].Waiting);
    }

    private void ThrowIfMisused(int permitCount)
    {
        // Two callers that each gathered several workers could each hold some and wait for the other's.
        if (permitCount > 1)
        {
            throw new ArgumentOutOfRangeException(nameof(permitCount), permitCount, "A lease holds one worker, so ask for 1 permit, or for 0 to test for one.");
        }

        ObjectDisposedException.ThrowIf(_disposal.IsCancellationRequested, this);
    }
}
