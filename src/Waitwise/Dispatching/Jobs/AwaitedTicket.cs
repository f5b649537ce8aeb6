namespace Waitwise.Dispatching;

/// <summary>A job whose caller awaits its result.</summary>
/// <param name="lane">The job's class.</param>
/// <param name="work">The caller's delegate.</param>
/// <param name="invoke">Calls that delegate, whichever of the four shapes it has.</param>
internal sealed class AwaitedTicket<TResult>(Lane lane, Delegate work, Func<Delegate, CancellationToken, ValueTask<TResult>> invoke) : Ticket(lane)
{
    // The caller's continuation must never run on the worker's time.
    private readonly TaskCompletionSource<TResult> _completion = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TResult _result = default!;

    public Task<TResult> Task => _completion.Task;

    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => KeepResultAsync(invoke(work, cancellationToken));

    protected override void OnEnded(JobOutcome outcome, Exception? exception)
    {
        if (exception is null)
        {
            _completion.SetResult(_result);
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

    private async ValueTask KeepResultAsync(ValueTask<TResult> running) => _result = await running.ConfigureAwait(false);
}
