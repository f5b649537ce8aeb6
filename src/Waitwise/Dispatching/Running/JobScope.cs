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

    // For a lease, the job that entered it. Otherwise the nearest job that holds a worker while it awaits this one.
    private readonly JobScope? _outer = lease is null && Current is { Worker.IsReleased: true } released ? released._outer : Current;

    public static JobScope? Current => InForce(Ambient.Value);

    public Worker Worker => worker;

    public long Stamp { get; set; } = stamp;

    // A decorator may take a while to end the job behind a lease, and the holder has no part in that.
    private bool IsActive => worker.Stamp == Stamp && lease is not BorrowedLease { HasEnded: true };

    private bool IsLease => lease is not null;

    /// <summary>Whether the calling code holds one of this engine's workers, directly or through another dispatcher.</summary>
    public static bool HoldsWorkerOf(DispatchEngine engine) => Ambient.Value is { } scope && scope.Holds(engine);

    /// <summary>The worker of the job of this engine that the calling code is part of, even if that job has given it up.</summary>
    public static Worker? FindIn(DispatchEngine engine)
    {
        for (var scope = Current; scope is not null; scope = InForce(scope._outer))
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

    private bool Holds(DispatchEngine engine)
    {
        for (var scope = InForce(this); scope is not null; scope = InForce(scope._outer))
        {
            if (scope.Worker.Engine == engine && !scope.Worker.IsReleased)
            {
                return true;
            }
        }

        return false;
    }

    // Code that has ended a lease is again part of the job in which it entered that lease.
    private static JobScope? InForce(JobScope? scope)
    {
        while (scope is { IsActive: false })
        {
            scope = scope.IsLease ? scope._outer : null;
        }

        return scope;
    }
}
