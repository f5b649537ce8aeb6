namespace Waitwise;

/// <summary>The speeds that the workers can run at, and what they cost.</summary>
public sealed class PowerOptions
{
    /// <summary>The levels, at most 64, in any order. With none there is one, at speed 1 and no cost.</summary>
    public IList<PowerLevel> Levels { get; } = [];

    /// <summary>What one worker draws while it has no job.</summary>
    public double IdleWatts { get; set; }

    /// <summary>The bound on the mean power of all workers together. It wins over the targets.</summary>
    public double? BudgetWatts { get; set; }

    /// <summary>The least time between two changes of level.</summary>
    public TimeSpan MinDwell { get; set; }

    /// <summary>The processors whose frequency follows the level. By default there are none.</summary>
    public CpufreqOptions Cpufreq { get; } = new();

    /// <summary>
    /// Whether to measure energy with the processor's RAPL counters where they can be read. They count every
    /// process on the machine. By default they are used only together with <see cref="Cpufreq"/>.
    /// </summary>
    public bool? UseRapl { get; set; }

    /// <summary>Where the kernel's sysfs is mounted. The default is <c>/sys</c>.</summary>
    public string SysfsRoot { get; set; } = Configuration.MachineSettings.DefaultSysfsRoot;
}
