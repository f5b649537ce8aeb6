namespace Waitwise;

/// <summary>The stages of a dispatcher's life, in order.</summary>
public enum DispatcherState
{
    /// <summary>The host has not started. Jobs are accepted and kept.</summary>
    NotStarted,

    /// <summary>Jobs are accepted and run.</summary>
    Running,

    /// <summary>The host is stopping. New jobs are refused, and accepted ones still run.</summary>
    Draining,

    /// <summary>No job will start again.</summary>
    Stopped,
}
