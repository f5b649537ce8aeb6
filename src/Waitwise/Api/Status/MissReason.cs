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

    /// <summary>Long jobs hold the workers for more than the target allows, whatever the order. Split them, or add a worker and cap their class.</summary>
    Blocking,

    /// <summary>The power budget does not allow the speed that the target needs.</summary>
    Budget,
}
