namespace Waitwise.Dispatching;

/// <summary>Gives each of a worker's jobs an execution context of its own, marked with a <see cref="JobScope"/>.</summary>
/// <remarks>
/// A task that a job leaves behind would pass for part of the next job if the two shared a scope. But leaving anything behind
/// takes an allocation: until the job's thread makes one, the old scope is as good as new and costs nothing.
/// </remarks>
internal struct JobContexts
{
    private ExecutionContext _clean;
    private ExecutionContext? _marked;
    private JobScope? _scope;

    // What this thread had allocated when it last looked, or -1 if it has not.
    private long _allocated;

    // After a job that awaited the next will probably await too, so its scope is not kept.
    private bool _hasAwaited;

    /// <summary>Called on a thread that has no context yet.</summary>
    public void Begin()
    {
        _clean ??= ExecutionContext.Capture()!;
        _allocated = -1;
    }

    /// <summary>Returns the context that is now in force.</summary>
    public ExecutionContext Enter(Worker worker, long stamp, ExecutionContext? caller)
    {
        bool isClean = caller is null || caller == _clean;
        if (isClean && _marked is { } marked)
        {
            _scope!.Stamp = stamp;
            ExecutionContext.Restore(marked);
        }
        else
        {
            ExecutionContext.Restore(caller ?? _clean);
            var scope = new JobScope(worker, stamp);
            scope.Enter();
            marked = ExecutionContext.Capture()!;
            _marked = null;
            if (!isClean || _hasAwaited)
            {
                return marked;
            }

            (_scope, _marked, _allocated) = (scope, marked, -1);
        }

        if (_allocated < 0)
        {
            _allocated = GC.GetAllocatedBytesForCurrentThread();
        }

        return marked;
    }

    /// <summary>Called on the thread that entered, once the job is over.</summary>
    public void Leave()
    {
        ExecutionContext.Restore(_clean);
        _hasAwaited = false;
        if (_marked is not null && _allocated != GC.GetAllocatedBytesForCurrentThread())
        {
            _marked = null;
        }
    }

    /// <summary>Called when the job goes on elsewhere, where its allocations cannot be seen. The thread returns to the pool, which resets it.</summary>
    public void Abandon()
    {
        _marked = null;
        _hasAwaited = true;
    }
}
