using System.Diagnostics;

namespace Waitwise.Dispatching;

/// <summary>A lease from a dispatcher that is not ours: a job of its <c>RunAsync</c> that does nothing but last until the lease ends.</summary>
internal sealed class BorrowedLease : JobLease
{
    private readonly TaskCompletionSource _granted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Its continuation closes the job's accounts, and doing that at once frees the worker before Dispose returns.
    private readonly TaskCompletionSource _ended = new();

    // The job's own, since the caller's token must lose its hold at the grant. Never disposed: it holds no timer.
    private readonly CancellationTokenSource _withdrawal = new();
    private CancellationToken _token;
    private JobScope? _scope;
    private RunLimit? _limit;
    private Activity? _span;

    public override CancellationToken Token => _token;

    public override bool HasTimedOut => _limit?.HasTimedOut ?? false;

    public bool HasEnded => _ended.Task.IsCompleted;

    public static async ValueTask<JobLease?> AcquireAsync(IJobDispatcher jobs, string className, Patience patience, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var lease = new BorrowedLease();
        var job = lease.Submit(jobs, className, patience);
        using (cancellationToken.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), lease._withdrawal))
        {
            await Task.WhenAny(lease._granted.Task, job).ConfigureAwait(false);
        }

        if (lease._granted.Task.IsCompleted)
        {
            return lease;
        }

        lease.Dispose();
        try
        {
            // A mock may report success without running anything. Its caller gets a lease that holds nothing.
            await job.ConfigureAwait(false);
            return lease;
        }
        catch (Terms.RefusedException)
        {
            return null;
        }
        catch (OperationCanceledException exception) when (cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(exception.Message, exception, cancellationToken);
        }
    }

    public static JobLease? TryAcquire(IJobDispatcher jobs, string className)
    {
        var lease = new BorrowedLease();
        var job = lease.Submit(jobs, className, Patience.None);
        if (lease._granted.Task.IsCompleted || job.IsCompletedSuccessfully)
        {
            return lease;
        }

        lease.End(new OperationCanceledException());
        return job.Exception?.InnerException is ArgumentException misuse ? throw misuse : null;
    }

    public override void Enter()
    {
        // A fake runs the job in its caller's scope, which is not the lease's to end.
        if (!HasEnded && _scope is { } job && job != JobScope.Current)
        {
            new JobScope(job.Worker, job.Stamp, this).Enter();
            Activity.Current = _span;
        }
    }

    private protected override void End(Exception? failure)
    {
        // A dispatcher takes this exception for a cancellation only if the job's token says so too.
        if (failure is OperationCanceledException && !HasEnded)
        {
            _withdrawal.Cancel();
        }

        if (failure is null)
        {
            _ended.TrySetResult();
        }
        else if (_ended.TrySetException(failure))
        {
            _ = _ended.Task.Exception;
        }
    }

    private Task Submit(IJobDispatcher jobs, string className, Patience patience)
    {
        using var terms = Terms.WithPatience(patience);
        var job = jobs.RunAsync(className, HoldAsync, _withdrawal.Token) ?? Task.CompletedTask;

        // The holder knows of its own failure, which must not also be raised as one that nobody observed.
        _ = job.ContinueWith(
            static ended => ended.Exception,
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnFaulted | TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default);
        return job;
    }

    private ValueTask HoldAsync(CancellationToken token)
    {
        _token = token;
        _scope = JobScope.Current;
        _limit = _scope?.Worker.Limit;
        _span = Activity.Current;
        _granted.TrySetResult();
        return new ValueTask(_ended.Task);
    }
}
