namespace Waitwise.Dispatching;

/// <summary>What became of a submission.</summary>
internal enum Admission
{
    Accepted,

    /// <summary>The class or the key has no room.</summary>
    Full,
    Closed,

    /// <summary>The ticket was cancelled first, and has been ended.</summary>
    Withdrawn,
}

/// <summary>What to do with a job for which there is no room.</summary>
internal enum WhenFull
{
    Reject,

    /// <summary>Say so and count nothing, since the caller will come back with a ticket.</summary>
    Report,

    /// <summary>Put its ticket in line.</summary>
    Wait,
}
