namespace Waitwise;

/// <summary>How a class's recent waits compare with its target.</summary>
public enum TargetStatus
{
    /// <summary>The class is best effort.</summary>
    NoTarget,

    /// <summary>The class is on target.</summary>
    Met,

    /// <summary>The class waits too long. <see cref="ClassSnapshot.MissReason"/> says why.</summary>
    Missed,
}
