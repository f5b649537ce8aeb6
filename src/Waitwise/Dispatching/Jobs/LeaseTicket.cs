using System.Diagnostics;
using System.Threading.Tasks.Sources;

namespace Waitwise.Dispatching;

/// <summary>A caller who waits for a lease. Its turn hands it the worker, and runs nothing.</summary>
internal sealed class LeaseTicket(Lane lane) : Ticket(lane), IValueTaskSource<JobLease?>
{
    public const string Description = "a lease";

    // The holder's code must not run inside the Dispose of the lease before it.
    private ManualResetValueTaskSourceCore<WorkerLease> _grant = new() { RunContinuationsAsynchronously = true };
    private bool _isAnswered;
    private bool _hasBegun;

    /// <summary>Stands for every lease that found a worker free, and so needed no ticket.</summary>
    public static JobBody Unqueued { get; } = new UnqueuedLease();

    public ValueTask<JobLease?> Task => new(this, _grant.Version);

    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => throw new UnreachableException();

    public override string Describe(in Job job) => Description;

    public void Grant(WorkerLease lease)
    {
        StopListening();
        if (TryAnswer())
        {
            _grant.SetResult(lease);
        }
    }

    // The level and the span are seen to here, on the holder's thread.
    public JobLease? GetResult(short token)
    {
        var lease = _grant.GetResult(token);
        if (!_hasBegun)
        {
            _hasBegun = true;
            lease.Begin(Context);
        }

        return lease;
    }

    public ValueTaskSourceStatus GetStatus(short token) => _grant.GetStatus(token);

    public void OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _grant.OnCompleted(continuation, state, token, flags);

    protected override void OnEnded(JobOutcome outcome, Exception? exception)
    {
        if (exception is not null && TryAnswer())
        {
            _grant.SetException(exception);
        }
    }

    // A stop can give up on a lease just as it is being granted.
    private bool TryAnswer() => !Interlocked.Exchange(ref _isAnswered, true);

    private sealed class UnqueuedLease() : JobBody(isTicket: false)
    {
        public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => throw new UnreachableException();

        public override string Describe(in Job job) => Description;
    }
}
