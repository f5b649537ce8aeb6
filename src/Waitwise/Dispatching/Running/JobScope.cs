namespace Waitwise.Dispatching;

/// <summary>
/// Marks the code that belongs to a running job, through any awaits and child tasks. A child that
/// outlives its job keeps the mark, but the mark is then no longer active.
/// </summary>
/// <param name="worker">The job's worker.</param>
/// <param name="stamp">The worker's <see cref="Worker.Stamp"/> during this job.</param>
/// <param name="lease">The job, if it is a lease.</param>
internal sealed class JobScope(Worker worker, long stamp, JobLease? lease = null)
{
    private static readonly AsyncLocal<JobScope?> Ambient = new();

    // The nearest job that holds a worker while it awaits this one.
    private readonly JobScope? _outer = Current is { Worker.IsReleased: true } released ? released._outer : Current;

    public static JobScope? Current => Ambient.Value is { IsActive: true } scope ? scope : null;

    public Worker Worker => worker;

    public long Stamp { get; set; } = stamp;

    private bool IsActive => worker.Stamp == Stamp;

    /// <summary>Whether the calling code holds one of this engine's workers, directly or through another dispatcher.</summary>
    public static bool HoldsWorkerOf(DispatchEngine engine)
    {
        for (var scope = Current; scope is { IsActive: true }; scope = scope._outer)
        {
            if (scope.Worker.Engine == engine && !scope.Worker.IsReleased)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The worker of the job of this engine that the calling code is part of, even if that job has given it up.</summary>
    public static Worker? FindIn(DispatchEngine engine)
    {
        for (var scope = Current; scope is { IsActive: true }; scope = scope._outer)
        {
            if (scope.Worker.Engine == engine)
            {
                return scope.Worker;
            }
        }

        return null;
    }

    /// <summary>Marks the current execution context.</summary>
    public void Enter() => Ambient.Value = this;

    public JobContext Describe() => worker.Describe();

    public bool ReleaseWorker()
    {
        if (lease is null)
        {
            return worker.Engine.Release(worker, Stamp);
        }

        lease.Dispose();
        return true;
    }
}
