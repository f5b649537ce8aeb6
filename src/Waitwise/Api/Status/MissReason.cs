namespace Waitwise;

/// <summary>Why a class is missing its target.</summary>
public enum MissReason
{
    /// <summary>It is not missing its target.</summary>
    None,

    /// <summary>More work arrives than the workers can do, or the class would miss even with the workers to itself. Add workers or shed work.</summary>
    Overload,

    /// <summary>The target could be met, but not together with the others. Loosen one.</summary>
    Conflict,

    /// <summary>Long jobs hold the workers for more than the target allows, whatever the order. Split them, give them a run timeout, or add a worker.</summary>
    Blocking,

    /// <summary>The power budget does not allow the speed that the target needs.</summary>
    Budget,

    /// <summary>One key, or a few, wait behind their own jobs, and that is most of the waiting. <see cref="ClassSnapshot.HeaviestKeys"/> names them.</summary>
    KeyFlood,
}
