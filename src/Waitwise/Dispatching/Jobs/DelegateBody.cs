namespace Waitwise.Dispatching;

/// <summary>Runs a job that is a delegate with no state.</summary>
internal sealed class DelegateBody() : JobBody(isTicket: false)
{
    private static readonly DelegateBody Instance = new();

    public static Job Pack(Delegate work) => new(Instance) { Work = work };

    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => job.Work is Func<CancellationToken, ValueTask> work
        ? work(cancellationToken)
        : new ValueTask(((Func<CancellationToken, Task>)job.Work!)(cancellationToken));
}
