namespace Waitwise;

/// <summary>The end of a job that did not complete, and that no caller awaits.</summary>
/// <param name="ClassName">The job's class.</param>
/// <param name="Outcome">Whether it failed, expired or was cancelled.</param>
/// <param name="Exception">The cause.</param>
/// <param name="State">The state or the typed item that it was submitted with, if any.</param>
public sealed record JobFailure(string ClassName, JobOutcome Outcome, Exception Exception, object? State)
{
    /// <summary>The key that the job was submitted under, if any.</summary>
    public string? Key { get; init; }
}
