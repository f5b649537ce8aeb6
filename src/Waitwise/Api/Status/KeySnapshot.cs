namespace Waitwise;

/// <summary>One key's jobs in one class, at one instant.</summary>
public sealed record KeySnapshot
{
    /// <summary>The key, or null for the jobs that have none. It is users' text: escape it wherever it is shown.</summary>
    public string? Key { get; init; }

    /// <summary>Its jobs that wait.</summary>
    public int Waiting { get; init; }

    /// <summary>Its jobs that run.</summary>
    public int Running { get; init; }

    /// <summary>How long its next job has waited.</summary>
    public TimeSpan OldestAge { get; init; }

    /// <summary>Whether its own backlog is enough to make its jobs late.</summary>
    public bool IsFlooding { get; init; }
}
