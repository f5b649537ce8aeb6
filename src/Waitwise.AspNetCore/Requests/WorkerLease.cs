using Microsoft.AspNetCore.Http;
using Waitwise.Dispatching;

namespace Waitwise.AspNetCore.Requests;

/// <summary>
/// One request's claim on a worker. The job does nothing but hold the worker: the request runs its own pipeline.
/// So however the job ends, nothing can touch the request's context after the server has taken it back.
/// </summary>
internal sealed class WorkerLease
{
    private readonly TaskCompletionSource _granted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Its continuation only closes the job's accounts, and doing that at once frees the worker without a change of thread.
    private readonly TaskCompletionSource _released = new();
    private Task _job = Task.CompletedTask;
    private ExecutionContext? _context;

    /// <summary>The job's token, which its run timeout and shutdown cancel.</summary>
    public CancellationToken Token { get; private set; }

    public bool HasExpired => _job.Exception?.InnerException is JobExpiredException;

    public bool HasTimedOut => _job.Exception?.InnerException is TimeoutException;

    /// <summary>Joins the queue, unless the class is full or the dispatcher is stopping.</summary>
    public bool TryQueue(LiveDispatcher dispatcher, Lane lane, CancellationToken aborted)
    {
        var job = dispatcher.TryRunAsync(lane, HoldAsync, aborted);
        _job = job ?? _job;
        return job is not null;
    }

    /// <summary>Returns false if the job left the queue without getting a worker.</summary>
    public async Task<bool> WaitForTurnAsync()
    {
        if (await Task.WhenAny(_granted.Task, _job).ConfigureAwait(false) == _granted.Task)
        {
            return true;
        }

        // At shutdown a worker may still pick up a job that has been given up on.
        await ReleaseAsync().ConfigureAwait(false);
        return false;
    }

    /// <summary>Gives the calling async method the job's span and <see cref="JobContext"/>, until it returns.</summary>
    public void EnterJob()
    {
        if (_context is not null)
        {
            ExecutionContext.Restore(_context);
        }
    }

    /// <summary>The framework's JSON writers stop at a cancelled token and return as if they had finished, which would send part of a body as a success.</summary>
    public void ThrowIfCutShort(HttpResponse response)
    {
        if (Token.IsCancellationRequested && response is { HasStarted: false, ContentType: not null })
        {
            throw new OperationCanceledException(Token);
        }
    }

    /// <summary>Ends the job. The first call decides its outcome, and none throws.</summary>
    public async Task ReleaseAsync(Exception? failure = null)
    {
        _ = failure is null ? _released.TrySetResult() : _released.TrySetException(failure);
        await _job.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>The endpoint can hear of a disconnect just before the job's token does, and ending the job then would count it as failed.</summary>
    public async Task ReleaseCancelledAsync(Exception cancellation)
    {
        using (Token.UnsafeRegister(_ => _released.TrySetException(cancellation), null))
        {
            await _job.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task HoldAsync(CancellationToken token)
    {
        (Token, _context) = (token, ExecutionContext.Capture());
        _granted.SetResult();
        return _released.Task;
    }
}
