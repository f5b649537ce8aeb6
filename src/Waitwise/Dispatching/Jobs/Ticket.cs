using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>The identity of a job that somebody follows: one that is awaited, cancellable, traced or waiting for room.</summary>
/// <remarks>
/// Whoever moves <see cref="Stage"/> to <see cref="TicketStage.Ended"/> under the engine's lock calls
/// <see cref="End"/> afterwards, outside it. That is why a job has exactly one outcome.
/// </remarks>
internal abstract class Ticket(Lane lane) : JobBody(isTicket: true)
{
    private CancellationTokenRegistration _registration;

    public Lane Lane { get; } = lane;

    /// <summary>A key that has passed <see cref="JobKey.Check"/>.</summary>
    public string? Key { get; set; }

    public TicketStage Stage { get; set; }

    /// <summary>Whether one of the dispatcher's own jobs is waiting for this one to get room. A stop then leaves it in line.</summary>
    public bool IsFollowUp { get; set; }

    /// <summary>How many follow-ups lie between this job and one that was accepted before the stop began.</summary>
    public byte Generation { get; set; }

    /// <summary>Where the job waits, once the scheduler has it.</summary>
    public QueuePlace<Job> Place { get; set; }

    /// <summary>The <see cref="System.Diagnostics.ActivityContext"/> of the submitter, boxed because most jobs have none.</summary>
    public object? Origin { get; set; }

    /// <summary>The context that the job runs in, or null for a clean one.</summary>
    public ExecutionContext? Context { get; set; }

    public CancellationToken Token { get; set; }

    /// <summary>Whether <see cref="Token"/> cancels the job itself, and not just its wait for room.</summary>
    public virtual bool TokenCancelsJob => true;

    /// <summary>Seconds that the job had already waited, in a broker, when it was submitted.</summary>
    public virtual double PriorWait => 0;

    /// <summary>The job to hand to the host's callbacks if it does not complete; null if this ticket's owner deals with that.</summary>
    public virtual Job? Unawaited => null;

    /// <summary>Called before the ticket is submitted, so that no outcome can come before the registration exists.</summary>
    public void ListenForCancellation()
    {
        if (Token.CanBeCanceled)
        {
            _registration = Token.UnsafeRegister(static ticket => ((Ticket)ticket!).Lane.Engine.Cancel((Ticket)ticket), this);
        }
    }

    /// <summary>Called under a lock when the job gets its room, so it must not run users' code.</summary>
    public virtual void Accepted()
    {
        if (!TokenCancelsJob)
        {
            StopListening();
        }
    }

    /// <summary>Reports the end of the job, or that it was never accepted.</summary>
    /// <param name="outcome">How it ended. A job that the stopping dispatcher refused counts as handed back.</param>
    /// <param name="exception">The cause, unless the job completed.</param>
    public void End(JobOutcome outcome, Exception? exception)
    {
        StopListening();
        OnEnded(outcome, exception);
    }

    protected void StopListening() => _registration.Unregister();

    /// <summary>Must be brief and must not throw: it may run on a worker.</summary>
    protected abstract void OnEnded(JobOutcome outcome, Exception? exception);
}

internal enum TicketStage : byte
{
    New,
    AwaitingRoom,
    Queued,
    Running,
    Ended,
}
