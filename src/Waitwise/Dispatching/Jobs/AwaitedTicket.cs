namespace Waitwise.Dispatching;

/// <summary>A job whose caller awaits its result.</summary>
/// <param name="lane">The job's class.</param>
/// <param name="work">The caller's delegate.</param>
/// <param name="invoke">Calls that delegate, whichever of the four shapes it has.</param>
internal sealed class AwaitedTicket<TResult>(Lane lane, Delegate work, AwaitedTicket<TResult>.Invoker invoke) : Ticket(lane)
{
    // The caller's continuation must never run on the worker's time.
    private readonly TaskCompletionSource<TResult> _completion = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task<TResult>? _running;
    private TResult _result = default!;

    public delegate ValueTask Invoker(AwaitedTicket<TResult> ticket, Delegate work, CancellationToken cancellationToken);

    public Task<TResult> Task => _completion.Task;

    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => invoke(this, work, cancellationToken);

    public override string? Describe(in Job job) => CodeName.Of(work);

    /// <summary>Sets the result aside without an async method, which would cost every job that awaits a second state machine.</summary>
    public ValueTask Keep(ValueTask<TResult> running)
    {
        if (running.IsCompletedSuccessfully)
        {
            _result = running.Result;
            return ValueTask.CompletedTask;
        }

        _running = running.AsTask();
        return new ValueTask(_running);
    }

    protected override void OnEnded(JobOutcome outcome, Exception? exception)
    {
        if (exception is null)
        {
            _completion.SetResult(_running is null ? _result : _running.Result);
        }
        else if (outcome == JobOutcome.Cancelled)
        {
            _completion.SetCanceled(Token.IsCancellationRequested ? Token : new CancellationToken(canceled: true));
        }
        else
        {
            _completion.SetException(exception);
        }
    }
}
