namespace Waitwise;

/// <summary>The whole dispatcher at one instant. It is immutable and consistent.</summary>
public sealed record DispatcherSnapshot
{
    /// <summary>Where the dispatcher is in its life.</summary>
    public DispatcherState State { get; init; }

    /// <summary>The name of the policy, or <c>Custom</c>.</summary>
    public required string Policy { get; init; }

    /// <summary>The classes, in an order that does not change.</summary>
    public required IReadOnlyList<ClassSnapshot> Classes { get; init; }

    /// <summary>The names of the classes, highest priority first. Policies that choose job by job leave it at tightest target first.</summary>
    public IReadOnlyList<string> Order => [.. Classes.OrderBy(c => c.Rank).Select(c => c.Name)];

    /// <summary>The power level in force.</summary>
    public required PowerLevel Level { get; init; }

    /// <summary>How many frames have begun.</summary>
    public long Frames { get; init; }

    /// <summary>How many jobs can run at once. A reload may change it.</summary>
    public int Workers { get; init; }

    /// <summary>The time since the dispatcher was created.</summary>
    public TimeSpan Elapsed { get; init; }

    /// <summary>The time spent on jobs, summed over the workers.</summary>
    public TimeSpan BusyTime { get; init; }

    /// <summary>The energy used since the dispatcher was created.</summary>
    public double EnergyJoules { get; init; }

    /// <summary>Whether the energy comes from a meter. Otherwise it is modelled from the table of levels.</summary>
    public bool IsEnergyMeasured { get; init; }

    /// <summary>The bound on mean power, if there is one.</summary>
    public double? BudgetWatts { get; init; }

    /// <summary>The plug-ins that have failed.</summary>
    public IReadOnlyList<ComponentFault> Faults { get; init; } = [];

    /// <summary>The most that <see cref="BusyTime"/> could be: the integral of <see cref="Workers"/> over time.</summary>
    internal double WorkerSeconds { get; init; }

    /// <summary>The part of <see cref="EnergyJoules"/> that a meter counted. It never falls.</summary>
    internal double MeasuredJoules { get; init; }

    /// <summary>The rest of <see cref="EnergyJoules"/>. It never falls.</summary>
    internal double ModelledJoules { get; init; }

    /// <summary>Finds a class by name, ignoring letter case.</summary>
    /// <param name="className">The class's name.</param>
    /// <exception cref="KeyNotFoundException">There is no such class.</exception>
    public ClassSnapshot this[string className] =>
        Classes.FirstOrDefault(c => string.Equals(c.Name, className, StringComparison.OrdinalIgnoreCase))
        ?? throw new KeyNotFoundException(Configuration.Spelling.UnknownClass(className, Classes.Select(c => c.Name)));

    /// <summary>Says why a class misses its target or is starved, and what to do, as the log and the health check do. The wording may change.</summary>
    /// <param name="className">The class's name.</param>
    /// <returns>A few sentences in English, or null if nothing is wrong with the class.</returns>
    /// <exception cref="KeyNotFoundException">There is no such class.</exception>
    public string? GetAdvice(string className) => Telemetry.StatusText.Advice(this[className], this) is { Length: > 0 } advice ? advice : null;
}
