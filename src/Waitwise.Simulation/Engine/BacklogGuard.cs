using System.Globalization;
using Waitwise.Policies;

namespace Waitwise.Simulation.Engine;

/// <summary>Stops the arrivals of an overloaded run before its waiting jobs use up the memory. A run that fits is left alone.</summary>
internal sealed class BacklogGuard
{
    // Memory is looked at only when the backlog has grown by this much, which is some 10 MB.
    private const int Step = 1 << 18;

    // The rest is for the collector, for other runs in this process, and for the report.
    private const double UsableShare = 0.7;

    private long _nextLook = Step;

    /// <summary>Says why the run was cut short, or is null.</summary>
    public string? Overload { get; private set; }

    public bool HasRoom(QueueState state, long arrived)
    {
        long waiting = 0;
        foreach (var jobClass in state.ClassArray)
        {
            waiting += jobClass.Queued;
        }

        if (waiting < _nextLook)
        {
            return true;
        }

        _nextLook = waiting + Step;
        double usable = UsableShare * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

        // The first reading is cheap, but counts the garbage of earlier runs.
        if (GC.GetTotalMemory(forceFullCollection: false) < usable || GC.GetTotalMemory(forceFullCollection: true) < usable)
        {
            return true;
        }

        Overload = string.Create(CultureInfo.InvariantCulture, $"The workers are overloaded: of the first {arrived:N0} jobs, {waiting:N0} were still waiting. ")
            + "More would not fit in memory, so the figures are for those jobs only. Add workers, lower the load, or give the classes a Capacity.";
        return false;
    }
}
