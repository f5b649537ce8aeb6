namespace Waitwise.Telemetry;

/// <summary>Moves jobs between the dispatcher and a place outside the process.</summary>
internal interface IJobSource
{
    /// <summary>What is wrong at present. It does no I/O.</summary>
    IEnumerable<SourceProblem> GetProblems();
}

/// <summary>Something that the health check reports for a source.</summary>
/// <param name="Description">Whole sentences.</param>
/// <param name="IsFailure">Whether the check fails, which is for what a restart could mend. Anything else degrades it.</param>
internal readonly record struct SourceProblem(string Description, bool IsFailure = false);
