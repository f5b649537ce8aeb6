using System.Runtime.CompilerServices;

namespace Waitwise;

/// <summary>Runs jobs in the order that keeps each class's mean wait within its target. Safe to use from any thread.</summary>
/// <remarks>
/// A job holds a worker until its task completes. Every method throws <see cref="ArgumentException"/> for an unknown class.
/// An <c>async</c> lambda fits both the <see cref="ValueTask"/> and the <see cref="Task"/> forms, and takes the former.
/// </remarks>
public interface IJobDispatcher
{
    /// <summary>
    /// Waits for room and for its turn, runs a job, and gives back its result or exception. The job sees the caller's <see cref="AsyncLocal{T}"/> values.
    /// </summary>
    /// <typeparam name="TResult">What the job returns.</typeparam>
    /// <param name="className">The job's class.</param>
    /// <param name="work">The job.</param>
    /// <param name="cancellationToken">Removes the job while it waits, and cancels its token once it runs.</param>
    /// <returns>The job's own outcome.</returns>
    /// <exception cref="JobExpiredException">The job waited for its class's <see cref="JobClassOptions.MaxWait"/>.</exception>
    /// <exception cref="TimeoutException">The job gave up when its class's <see cref="JobClassOptions.RunTimeout"/> passed.</exception>
    /// <exception cref="DispatcherStoppedException">The dispatcher stopped before the job could start.</exception>
    /// <exception cref="InvalidOperationException">The caller holds a worker of this dispatcher: see <see cref="JobContext.ReleaseWorker"/>.</exception>
    [OverloadResolutionPriority(1)]
    Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, ValueTask<TResult>> work, CancellationToken cancellationToken = default);

    /// <inheritdoc cref="RunAsync{TResult}(string, Func{CancellationToken, ValueTask{TResult}}, CancellationToken)"/>
    Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, Task<TResult>> work, CancellationToken cancellationToken = default);

    /// <inheritdoc cref="RunAsync{TResult}(string, Func{CancellationToken, ValueTask{TResult}}, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    Task RunAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default);

    /// <inheritdoc cref="RunAsync{TResult}(string, Func{CancellationToken, ValueTask{TResult}}, CancellationToken)"/>
    Task RunAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default);

    /// <summary>
    /// Waits for room in the class, first come first served, and leaves a job there.
    /// The job starts with no <see cref="AsyncLocal{T}"/> values, and so without the caller's culture.
    /// </summary>
    /// <param name="className">The job's class.</param>
    /// <param name="work">The job. If it fails, that is logged and passed to <see cref="WaitwiseOptions.OnJobFailed"/>.</param>
    /// <param name="cancellationToken">Gives up the wait for room. It has no hold on a job that was accepted.</param>
    /// <returns>A task that completes when the job has been accepted.</returns>
    /// <exception cref="DispatcherStoppedException">The dispatcher stopped before the job was accepted.</exception>
    /// <exception cref="InvalidOperationException">The class is full and the caller is a job that holds a worker of this dispatcher.</exception>
    [OverloadResolutionPriority(1)]
    ValueTask EnqueueAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default);

    /// <inheritdoc cref="EnqueueAsync(string, Func{CancellationToken, ValueTask}, CancellationToken)"/>
    ValueTask EnqueueAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default);

    /// <summary>
    /// Leaves a job in its class if there is room, without waiting and, in steady state, without allocating.
    /// The job starts with no <see cref="AsyncLocal{T}"/> values, and so without the caller's culture.
    /// </summary>
    /// <typeparam name="TState">What the job needs, so that it can be a static lambda.</typeparam>
    /// <param name="className">The job's class.</param>
    /// <param name="state">Passed to the job, and to the callbacks if it fails or is handed back.</param>
    /// <param name="work">The job. If it fails, that is logged and passed to <see cref="WaitwiseOptions.OnJobFailed"/>.</param>
    /// <returns>False if the class or the key is full, or if the dispatcher has begun to stop and the caller is not one of its jobs.</returns>
    [OverloadResolutionPriority(1)]
    bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, ValueTask> work);

    /// <inheritdoc cref="TryEnqueue{TState}(string, TState, Func{TState, CancellationToken, ValueTask})"/>
    bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, Task> work);

    /// <summary>Describes the order, the level and every class as they are now.</summary>
    /// <returns>An immutable snapshot.</returns>
    DispatcherSnapshot GetSnapshot();
}
