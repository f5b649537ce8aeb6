namespace Waitwise;

/// <summary>A job that was still waiting when the time for shutdown ran out.</summary>
/// <param name="ClassName">The job's class.</param>
/// <param name="State">The state or the typed item that it was submitted with, if any.</param>
/// <param name="Work">Runs the job, outside the dispatcher.</param>
public sealed record UnstartedJob(string ClassName, object? State, Func<CancellationToken, ValueTask> Work)
{
    /// <summary>The key that the job was submitted under, if any.</summary>
    public string? Key { get; init; }
}
