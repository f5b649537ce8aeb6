using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>What a workload allows. Times are seconds, and an absent target is infinity.</summary>
internal sealed record Plan
{
    /// <summary>Whether the verdict comes from the theory. Otherwise it comes from simulation.</summary>
    public required bool IsExact { get; init; }

    public required Obstacle Obstacle { get; init; }

    public bool IsFeasible => Obstacle == Obstacle.None;

    /// <summary>The cause of an overload that more workers would not end.</summary>
    public WorkerCap? Capped { get; init; }

    public bool FormsNoQueue { get; init; }

    /// <summary>Whether the targets are infeasible, yet the default policy meets them for all but the heaviest key of some classes.</summary>
    public bool IsFlood { get; init; }

    /// <summary>The share of the workers' time that the jobs need at the fastest level.</summary>
    public required double Utilization { get; init; }

    public required IReadOnlyList<ClassPlan> Classes { get; init; }

    /// <summary>Whether the user gave targets. If not, the figures below are for the suggested ones.</summary>
    public bool HasTargets => Classes.Any(c => double.IsFinite(c.Target));

    /// <summary>Whether the default policy met the user's targets in simulation, if it was tried.</summary>
    public bool? AdaptiveMeetsTargets { get; init; }

    /// <summary>The greatest factor on every arrival rate that leaves the targets feasible, if there is one.</summary>
    public double? LoadGrowth { get; init; }

    /// <summary>The fewest workers that make the targets feasible, if any number does.</summary>
    public int? WorkersNeeded { get; init; }

    /// <summary>The least mean power that meets the targets, or the suggested ones in their place.</summary>
    public double? LeastPower { get; init; }

    /// <summary>The default policy's mean power with the suggested targets, if that was simulated.</summary>
    public double? AdaptivePower { get; init; }

    /// <summary>The least total penalty within the budget, where the theory gives it.</summary>
    public double? LeastPenalty { get; init; }

    /// <summary>A configuration that works, if one was found.</summary>
    public Settings? Suggestion { get; init; }
}

/// <summary>One class in a <see cref="Plan"/>.</summary>
/// <param name="Name">The class.</param>
/// <param name="Rate">Jobs per second.</param>
/// <param name="MeanSize">The mean run time at speed 1.</param>
/// <param name="Target">The user's target.</param>
/// <param name="BestWait">The mean wait, or the percentile that the target names, when served first.</param>
/// <param name="NearestTarget">The target on the edge of what is feasible, if the user's is beyond it; else the user's.</param>
/// <param name="SuggestedTarget">A target with some room.</param>
internal sealed record ClassPlan(string Name, double Rate, double MeanSize, double Target, double BestWait, double NearestTarget, double SuggestedTarget)
{
    public double? Percentile { get; init; }

    /// <summary>How many jobs the answer rests on. By the theory it is infinity.</summary>
    public double Jobs { get; init; }

    /// <summary>With several keys, what the default policy gives all but the heaviest.</summary>
    public OtherKeys? Keys { get; init; }

    public bool IsInConflict => NearestTarget > Target && double.IsFinite(NearestTarget);
}

/// <summary>A limit on the workers that a class, or one of its keys, may hold.</summary>
/// <param name="Class">The class.</param>
/// <param name="PerKey">The class's keys, if the limit is on the heaviest of them.</param>
/// <param name="KeptBusy">How many workers the class or the key keeps busy.</param>
internal sealed record WorkerCap(ClassSettings Class, KeyShare? PerKey, double KeptBusy)
{
    public int Most => PerKey is null ? Class.MaxWorkers : Class.MaxWorkersPerKey;
}

/// <summary>Why targets are infeasible.</summary>
internal enum Obstacle
{
    None,
    Overload,
    Conflict,
    Budget,
}
