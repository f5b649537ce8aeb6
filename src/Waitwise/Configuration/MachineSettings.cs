namespace Waitwise.Configuration;

/// <summary>The part of <see cref="PowerOptions"/> that speaks of the real machine. The simulator ignores it.</summary>
internal sealed record MachineSettings(string? CpuPolicies, string StateDirectory, string SysfsRoot, bool? UseRapl)
{
    public const string DefaultStateDirectory = "/run/waitwise";
    public const string DefaultSysfsRoot = "/sys";

    public static MachineSettings From(PowerOptions power) => new(power.Cpufreq.Policies, power.Cpufreq.StateDirectory, power.SysfsRoot, power.UseRapl);

    public static void Read(SectionReader reader, PowerOptions power)
    {
        power.UseRapl = reader.Flag("UseRapl") ?? power.UseRapl;
        power.SysfsRoot = reader.Text("SysfsRoot") ?? power.SysfsRoot;
        reader.Section("Cpufreq", cpufreq =>
        {
            power.Cpufreq.Policies = cpufreq.Text("Policies") ?? power.Cpufreq.Policies;
            power.Cpufreq.StateDirectory = cpufreq.Text("StateDirectory") ?? power.Cpufreq.StateDirectory;
        });
    }

    public static IEnumerable<string> FindErrors(PowerOptions power)
    {
        foreach (var (key, path) in new[] { ("SysfsRoot", power.SysfsRoot), ("Cpufreq:StateDirectory", power.Cpufreq.StateDirectory) })
        {
            if (path is null || !Path.IsPathRooted(path) || path.Any(Spelling.IsUnprintable))
            {
                yield return $"Power:{key} is {Spelling.Quote(path ?? "")}; it must be an absolute path.";
            }
        }

        if (power.Cpufreq.Policies is { } policies)
        {
            if (!PolicySelection.TryParse(policies, out _))
            {
                yield return $"Power:Cpufreq:Policies is {Spelling.Quote(policies)}; it must be {PolicySelection.Forms}.";
            }

            if (power.Levels.Count == 0)
            {
                yield return "Power:Levels is missing; Power:Cpufreq requires it. 'waitwise power calibrate' measures the levels of this machine.";
            }
        }

        bool anyFrequency = power.Levels.Any(level => level?.Megahertz is not null);
        foreach (var (index, level) in power.Levels.Index())
        {
            if (anyFrequency && level is { Megahertz: not (>= 1 and <= 100_000) })
            {
                yield return level.Megahertz is null
                    ? $"Power:Levels:{index}:Megahertz is missing; give it for every level or for none."
                    : FormattableString.Invariant($"Power:Levels:{index}:Megahertz is {level.Megahertz}; it must be from 1 to 100000.");
            }
        }
    }
}
