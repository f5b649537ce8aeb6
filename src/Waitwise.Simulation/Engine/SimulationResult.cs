using System.Globalization;
using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Simulation;

/// <summary>The totals of a whole run. It is immutable.</summary>
public sealed class SimulationResult
{
    private readonly DispatcherSnapshot _final;

    internal SimulationResult(DispatcherSnapshot final, IReadOnlyList<ClassState> accounts, IReadOnlyList<int> mostWaiting)
    {
        _final = final;
        Classes = [.. final.Classes.Select((jobClass, index) => new ClassResult(jobClass, accounts[index], mostWaiting[index]))];
    }

    /// <summary>The name of the policy, or <c>Custom</c>.</summary>
    public string Policy => _final.Policy;

    /// <summary>The classes, in ordinal order of name.</summary>
    public IReadOnlyList<ClassResult> Classes { get; }

    /// <summary>
    /// Whether the workers were so overloaded that the waiting jobs would have used up this process's memory. No more jobs
    /// arrived from then on, so the figures are for the start of the workload, and the whole of it would do worse.
    /// </summary>
    public bool IsCutShort => Overload is not null;

    /// <summary>Whether the run was whole, and every class with a target met it.</summary>
    public bool MeetsTargets => !IsCutShort && Classes.All(c => c.MeetsTarget);

    /// <summary>How many frames there were.</summary>
    public long Frames => _final.Frames;

    /// <summary>The time at which the last job finished.</summary>
    public TimeSpan Elapsed => _final.Elapsed;

    /// <summary>The share of the workers' time that went to jobs.</summary>
    public double Utilization => Elapsed > TimeSpan.Zero ? _final.BusyTime / Elapsed / _final.Workers : 0;

    /// <summary>The energy of all workers divided by <see cref="Elapsed"/>, in watts.</summary>
    public double MeanPower => Elapsed > TimeSpan.Zero ? _final.EnergyJoules / Elapsed.TotalSeconds : 0;

    /// <summary>The failures of a custom policy or penalty, which the scheduler worked around as it would in a host.</summary>
    public IReadOnlyList<ComponentFault> Faults => _final.Faults;

    /// <summary>Says why the run was cut short, or is null.</summary>
    internal string? Overload { get; init; }

    /// <summary>Finds a class by name, ignoring letter case.</summary>
    /// <param name="className">The class's name.</param>
    /// <exception cref="KeyNotFoundException">There is no such class.</exception>
    public ClassResult this[string className] =>
        Classes.FirstOrDefault(c => string.Equals(c.Name, className, StringComparison.OrdinalIgnoreCase))
        ?? throw new KeyNotFoundException(Spelling.UnknownClass(className, Classes.Select(c => c.Name)));

    /// <summary>Each class's mean wait and target, and any faults, for the message of a failed test.</summary>
    public override string ToString() => string.Join("; ", Classes.Select(Describe)
        .Concat(Overload is null ? [] : [Overload])
        .Concat(Faults.Select(fault => $"the {fault.Component} failed and was worked around: {fault.LastException.Message}")));

    private static string Describe(ClassResult result)
    {
        string wait = $"{result.Name} waited {Duration.Format(result.MeanWait)}";
        if (result.TargetWait is not { } target)
        {
            return wait;
        }

        return result.TargetPercentile is { } percentile
            ? string.Create(CultureInfo.InvariantCulture, $"{wait}, {100 * result.WithinTarget:0.###}% within {Duration.Format(target)} (target {percentile}%)")
            : $"{wait} (target {Duration.Format(target)})";
    }
}
