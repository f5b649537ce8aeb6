namespace Waitwise;

/// <summary>Puts power levels into force as processor frequencies, on Linux. It is off until <see cref="Policies"/> is set.</summary>
public sealed class CpufreqOptions
{
    /// <summary>
    /// The CPU policies to drive, by number: a list such as <c>0</c> or <c>0-3,6</c>, or <c>all</c>.
    /// Every process on their CPUs is affected. <c>waitwise power probe</c> lists them.
    /// </summary>
    public string? Policies { get; set; }

    /// <summary>Where the settings that were found are saved, so that they can be put back after a kill. The default is <c>/run/waitwise</c>.</summary>
    public string StateDirectory { get; set; } = Configuration.MachineSettings.DefaultStateDirectory;
}
