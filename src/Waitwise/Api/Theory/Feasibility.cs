namespace Waitwise.Theory;

/// <summary>Whether some policy can meet a set of targets, and what to change if none can.</summary>
public sealed class Feasibility
{
    internal Feasibility(IReadOnlyList<string> classesInConflict, IReadOnlyDictionary<string, TimeSpan> nearestTargets)
    {
        ClassesInConflict = classesInConflict;
        NearestTargets = nearestTargets;
    }

    /// <summary>Whether the targets can all be met in the long run.</summary>
    public bool IsFeasible => ClassesInConflict.Count == 0;

    /// <summary>Classes that cannot all meet their targets even when served ahead of the rest. Empty if the targets are feasible.</summary>
    public IReadOnlyList<string> ClassesInConflict { get; }

    /// <summary>The feasible targets whose largest relative rise is least. Only those of the classes in conflict have risen.</summary>
    public IReadOnlyDictionary<string, TimeSpan> NearestTargets { get; }
}
