namespace Waitwise.Experiments.Contest;

/// <summary>What keeps a flood's backlog from growing.</summary>
internal enum StandingKind
{
    /// <summary>A fixed number of clients, each of which sends its next job soon after its last has ended.</summary>
    ClosedLoop,

    /// <summary>So few clients that the class can just meet its target, which it then must.</summary>
    ClosedLoopWithinTarget,

    /// <summary>The load is 120 to 250%, and the class rejects what it has no room for.</summary>
    Capacity,

    /// <summary>The same load, and the class's jobs expire.</summary>
    MaxWait,
}
