namespace Waitwise.Dispatching;

/// <summary>Knows how to run a <see cref="Job"/>: either one object for all jobs with the same type of state, or a job's own <see cref="Ticket"/>.</summary>
internal abstract class JobBody(bool isTicket)
{
    /// <summary>A field and not a type test, since the worker asks for every job.</summary>
    public bool IsTicket { get; } = isTicket;

    public abstract ValueTask RunAsync(in Job job, CancellationToken cancellationToken);

    /// <summary>What the job was submitted with, for the callbacks.</summary>
    public virtual object? StateOf(in Job job) => null;

    /// <summary>A few words that help to find the job's code, or null. They never include its state, which may be private.</summary>
    public virtual string? Describe(in Job job) => CodeName.Of(job.Work as Delegate);

    /// <summary>Gives back anything pooled. Called at most once, when the job has completed or been rejected, and possibly under the engine's lock.</summary>
    public virtual void Release(in Job job)
    {
    }
}
