namespace Waitwise.Dispatching;

/// <summary>A job that nobody awaits, but that needs a ticket to wait for room or to carry its submitter's span.</summary>
internal sealed class DetachedTicket(Lane lane, Job inner, TaskCompletionSource? accepted) : Ticket(lane)
{
    public override bool TokenCancelsJob => false;

    public override Job? Unawaited => inner;

    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => inner.Body.RunAsync(inner, cancellationToken);

    public override string? Describe(in Job job) => inner.Body.Describe(inner);

    public override void Accepted()
    {
        base.Accepted();
        accepted?.SetResult();
    }

    // Once the job has been accepted its submitter has gone, and these calls do nothing.
    protected override void OnEnded(JobOutcome outcome, Exception? exception)
    {
        if (exception is null)
        {
            inner.Body.Release(inner);
        }
        else if (outcome == JobOutcome.Cancelled)
        {
            accepted?.TrySetCanceled(Token);
        }
        else
        {
            accepted?.TrySetException(exception);
        }
    }
}
