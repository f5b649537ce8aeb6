using System.Diagnostics.CodeAnalysis;

namespace Waitwise;

/// <summary>
/// Holds a worker until it is disposed, while its holder does the work. For order, accounts and shutdown it is a job like any other.
/// Every member is safe to use from any thread, and after the lease has ended.
/// </summary>
public abstract class JobLease : IDisposable
{
    private protected JobLease()
    {
    }

    /// <summary>Cancelled if, while the lease is held, its <see cref="JobClassOptions.RunTimeout"/> passes or the time for shutdown runs out.</summary>
    public abstract CancellationToken Token { get; }

    /// <summary>Whether it was the class's <see cref="JobClassOptions.RunTimeout"/> that cancelled <see cref="Token"/>.</summary>
    public abstract bool HasTimedOut { get; }

    /// <summary>
    /// Makes the rest of the calling <c>async</c> method part of the job, until the lease ends. It then has a <see cref="JobContext"/>
    /// and the job's span, it may submit follow-ups during a stop, and waiting for a second worker throws instead of risking a deadlock.
    /// </summary>
    public abstract void Enter();

    /// <summary>Gives the worker back and counts the job as failed. It does nothing if the lease has ended.</summary>
    /// <param name="exception">The cause. An <see cref="OperationCanceledException"/> counts as a cancellation, unless the lease has timed out.</param>
    public void Fail(Exception exception)
    {
        ArgumentNullException.ThrowIfNull(exception);
        End(exception);
    }

    /// <summary>Gives the worker back and counts the job as completed. It does nothing if the lease has ended.</summary>
    [SuppressMessage("Usage", "CA1816", Justification = "Only this assembly can derive from it, and no lease has a finalizer.")]
    public void Dispose() => End(failure: null);

    private protected abstract void End(Exception? failure);
}
