using Waitwise.Dispatching;

namespace Waitwise;

/// <summary>Leases and keys, for any <see cref="IJobDispatcher"/>.</summary>
/// <remarks>
/// On a fake or a decorator a lease is a call to its <c>RunAsync</c> with a job that lasts until the lease is disposed,
/// and a key passes through it to the dispatcher behind.
/// </remarks>
public static class JobDispatcherExtensions
{
    /// <summary>The most characters that a key may have.</summary>
    public static int MaxKeyLength => JobKey.MaxLength;

    /// <summary>Waits for room and for its turn, and gives a lease that holds a worker. With a worker free it completes at once.</summary>
    /// <param name="jobs">The dispatcher.</param>
    /// <param name="className">The lease's class.</param>
    /// <param name="cancellationToken">Gives up the wait. It has no hold on a lease that was granted.</param>
    /// <returns>The lease, which the caller must dispose.</returns>
    /// <exception cref="JobExpiredException">The caller waited for the class's <see cref="JobClassOptions.MaxWait"/>.</exception>
    /// <exception cref="DispatcherStoppedException">The dispatcher stopped first.</exception>
    /// <exception cref="InvalidOperationException">The caller is a job that holds a worker of this dispatcher.</exception>
    public static ValueTask<JobLease> AcquireAsync(this IJobDispatcher jobs, string className, CancellationToken cancellationToken = default) =>
        Acquire(jobs, className, Patience.RoomAndTurn, cancellationToken)!;

    /// <summary>Like <see cref="AcquireAsync"/>, but it waits only for its turn, and not for room.</summary>
    /// <param name="jobs">The dispatcher.</param>
    /// <param name="className">The lease's class.</param>
    /// <param name="cancellationToken">Gives up the wait. It has no hold on a lease that was granted.</param>
    /// <returns>The lease. Null, which counts as a rejection, if the class or the key is full or the dispatcher has begun to stop.</returns>
    public static ValueTask<JobLease?> TryAcquireAsync(this IJobDispatcher jobs, string className, CancellationToken cancellationToken = default) =>
        Acquire(jobs, className, Patience.Turn, cancellationToken);

    /// <summary>Takes a worker if that needs no waiting and passes no job that could have had it.</summary>
    /// <param name="jobs">The dispatcher.</param>
    /// <param name="className">The lease's class.</param>
    /// <returns>The lease, or null, which does not count as a rejection.</returns>
    public static JobLease? TryAcquire(this IJobDispatcher jobs, string className) =>
        Submitter.Of(jobs) is { } submitter ? submitter.TryAcquire(className) : BorrowedLease.TryAcquire(jobs, className);

    /// <summary>Says whether a job would be accepted now, so that a caller can turn work away before preparing it. It reserves nothing.</summary>
    /// <param name="jobs">The dispatcher. Through a fake or a decorator the answer is always true.</param>
    /// <param name="className">The job's class.</param>
    /// <returns>False, which counts as a rejection, if the class or the key is full or the dispatcher has begun to stop.</returns>
    public static bool CheckRoom(this IJobDispatcher jobs, string className) => Submitter.Of(jobs)?.CheckRoom(className) ?? true;

    /// <summary>Gives a view of the dispatcher that submits everything under a key. The keys of a class share its time fairly.</summary>
    /// <param name="jobs">The dispatcher.</param>
    /// <param name="key">Any text, such as a customer's id, compared exactly. The empty key is the one that jobs with no key share.</param>
    /// <returns>A view that is cheap to make and needs no disposing.</returns>
    /// <exception cref="ArgumentException">The key is longer than <see cref="MaxKeyLength"/>.</exception>
    public static IJobDispatcher ForKey(this IJobDispatcher jobs, string key)
    {
        ArgumentNullException.ThrowIfNull(key);
        return Submitter.Of(jobs)?.WithKey(key) ?? (IJobDispatcher)new KeyedDecorator(jobs, JobKey.Check(key));
    }

    private static ValueTask<JobLease?> Acquire(IJobDispatcher jobs, string className, Patience patience, CancellationToken cancellationToken) =>
        Submitter.Of(jobs) is { } submitter
            ? submitter.AcquireAsync(className, patience, cancellationToken)
            : BorrowedLease.AcquireAsync(jobs, className, patience, cancellationToken);
}
