namespace Waitwise;

/// <summary>The ways in which an accepted job can end. Each job ends in exactly one.</summary>
public enum JobOutcome
{
    /// <summary>It ran and returned.</summary>
    Completed,

    /// <summary>It threw, or gave up when its run timeout passed.</summary>
    Failed,

    /// <summary>Its caller cancelled it, or it was still running when the time for shutdown ran out.</summary>
    Cancelled,

    /// <summary>It waited for its class's <see cref="JobClassOptions.MaxWait"/> and never ran.</summary>
    Expired,

    /// <summary>It was still waiting when the time for shutdown ran out, and never ran.</summary>
    HandedBack,
}
