namespace Waitwise.Tests.Dispatching;

/// <summary>A job that runs until the test lets it go.</summary>
internal sealed class Gate(bool ignoresToken = false)
{
    private readonly TaskCompletionSource<CancellationToken> _started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _open = new();

    /// <summary>Gives the job's token. A second start would throw.</summary>
    public Task<CancellationToken> Started => _started.Task.WaitAsync(Rig.Patience);

    public bool HasStarted => _started.Task.IsCompleted;

    public Task Done { get; set; } = Task.CompletedTask;

    public Task RunAsync(CancellationToken token)
    {
        _started.SetResult(token);
        return ignoresToken ? _open.Task : _open.Task.WaitAsync(token);
    }

    public Task OpenAsync()
    {
        _open.SetResult();
        return Done;
    }

    public void Fail(Exception exception) => _open.SetException(exception);
}
