namespace Waitwise.Dispatching;

/// <summary>Submits under a key through a dispatcher that is not ours. A decorator passes the key on without knowing, and a fake ignores it.</summary>
internal sealed class KeyedDecorator(IJobDispatcher jobs, string? key) : IJobDispatcher
{
    private readonly IJobDispatcher _jobs = jobs is KeyedDecorator view ? view._jobs : jobs;

    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, ValueTask<TResult>> work, CancellationToken cancellationToken = default)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.RunAsync(className, work, cancellationToken);
    }

    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, Task<TResult>> work, CancellationToken cancellationToken = default)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.RunAsync(className, work, cancellationToken);
    }

    public Task RunAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.RunAsync(className, work, cancellationToken);
    }

    public Task RunAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.RunAsync(className, work, cancellationToken);
    }

    public ValueTask EnqueueAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.EnqueueAsync(className, work, cancellationToken);
    }

    public ValueTask EnqueueAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.EnqueueAsync(className, work, cancellationToken);
    }

    public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, ValueTask> work)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.TryEnqueue(className, state, work);
    }

    public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, Task> work)
    {
        using var terms = Terms.WithKey(key);
        return _jobs.TryEnqueue(className, state, work);
    }

    public DispatcherSnapshot GetSnapshot() => _jobs.GetSnapshot();
}
