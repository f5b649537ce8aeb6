using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using Waitwise.Dispatching;
using Waitwise.Hosting;

namespace Waitwise;

/// <summary>A dispatcher for a program that has no host. It runs from <see cref="Start"/> until it is disposed.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads are those of the interface.")]
public sealed class JobDispatcher : IJobDispatcher, ISubmitterSource, IAsyncDisposable, IDisposable
{
    private readonly PrivateHost _host;
    private readonly LiveDispatcher _jobs;

    private JobDispatcher(PrivateHost host)
    {
        _host = host;
        _jobs = host.Dispatcher;
    }

    Submitter ISubmitterSource.Submitter => _jobs;

    /// <summary>Starts a dispatcher, with its metrics and its power control.</summary>
    /// <param name="options">The classes and any other options. Later changes to them have no effect.</param>
    /// <param name="loggerFactory">
    /// Where warnings go, and the failures of jobs that nobody awaits. Without it, only <see cref="WaitwiseOptions.OnJobFailed"/> hears of those.
    /// </param>
    /// <param name="timeProvider">The clock. The default is the system's.</param>
    /// <returns>The dispatcher, which takes jobs at once.</returns>
    /// <exception cref="Microsoft.Extensions.Options.OptionsValidationException">The options are invalid.</exception>
    public static JobDispatcher Start(WaitwiseOptions options, ILoggerFactory? loggerFactory = null, TimeProvider? timeProvider = null)
    {
        ArgumentNullException.ThrowIfNull(options);
        return new JobDispatcher(PrivateHost.Start(options, loggerFactory, timeProvider));
    }

    /// <summary>Refuses new jobs and finishes those that were accepted, as a host's stop does.</summary>
    /// <param name="cancellationToken">Ends the time for that: running jobs are then cancelled, and waiting ones handed back.</param>
    /// <returns>A task that completes when the dispatcher has stopped.</returns>
    /// <exception cref="InvalidOperationException">The caller is a job of this dispatcher, and would wait for its own end.</exception>
    public Task StopAsync(CancellationToken cancellationToken = default) => _host.StopAsync(cancellationToken);

    /// <summary>Finishes every accepted job and waits for every lease, however long that takes. To set a limit, call <see cref="StopAsync"/> first.</summary>
    /// <returns>A task that completes when the dispatcher has stopped.</returns>
    public async ValueTask DisposeAsync()
    {
        await StopAsync().ConfigureAwait(false);
        _host.Dispose();
    }

    /// <summary>Does what <see cref="DisposeAsync"/> does, and blocks meanwhile.</summary>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    /// <inheritdoc/>
    [OverloadResolutionPriority(1)]
    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, ValueTask<TResult>> work, CancellationToken cancellationToken = default) =>
        _jobs.RunAsync(className, work, cancellationToken);

    /// <inheritdoc/>
    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, Task<TResult>> work, CancellationToken cancellationToken = default) =>
        _jobs.RunAsync(className, work, cancellationToken);

    /// <inheritdoc/>
    [OverloadResolutionPriority(1)]
    public Task RunAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
        _jobs.RunAsync(className, work, cancellationToken);

    /// <inheritdoc/>
    public Task RunAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
        _jobs.RunAsync(className, work, cancellationToken);

    /// <inheritdoc/>
    [OverloadResolutionPriority(1)]
    public ValueTask EnqueueAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
        _jobs.EnqueueAsync(className, work, cancellationToken);

    /// <inheritdoc/>
    public ValueTask EnqueueAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
        _jobs.EnqueueAsync(className, work, cancellationToken);

    /// <inheritdoc/>
    [OverloadResolutionPriority(1)]
    public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, ValueTask> work) => _jobs.TryEnqueue(className, state, work);

    /// <inheritdoc/>
    public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, Task> work) => _jobs.TryEnqueue(className, state, work);

    /// <inheritdoc/>
    public DispatcherSnapshot GetSnapshot() => _jobs.GetSnapshot();
}
