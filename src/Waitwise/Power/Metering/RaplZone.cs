namespace Waitwise.Power.Metering;

/// <summary>One of the processor's energy counters, as the kernel's powercap class shows it.</summary>
/// <param name="Directory">Where its attributes are.</param>
/// <param name="Name">Such as <c>package-0</c>, <c>core</c> or <c>dram</c>.</param>
/// <param name="IsCounted">False if its energy is in other zones too.</param>
internal sealed record RaplZone(string Directory, string Name, bool IsCounted)
{
    public string Counter => Path.Combine(Directory, "energy_uj");

    /// <summary>
    /// Counts the packages and their memory. A package includes its core and uncore zones but not its dram zone,
    /// psys includes everything, and intel-rapl-mmio is the first package again. AMD processors use the same names.
    /// </summary>
    public static RaplZone[] Discover(Sysfs sysfs)
    {
        var powercap = new DirectoryInfo(Path.Combine(sysfs.Root, "class", "powercap"));
        RaplZone[] zones = !powercap.Exists ? [] :
        [
            .. powercap.EnumerateDirectories("intel-rapl*:*", new EnumerationOptions())
                .OrderBy(zone => zone.Name, StringComparer.Ordinal)
                .Select(zone => new RaplZone(zone.FullName, sysfs.Read(Path.Combine(zone.FullName, "name")), IsCounted: false)),
        ];

        bool hasPackage = zones.Any(zone => zone.Is("package"));
        return [.. zones.Select(zone => zone with { IsCounted = hasPackage ? zone.Is("package") || zone.Is("dram") : zone.Is("psys") })];
    }

    private bool Is(string kind) =>
        Name.StartsWith(kind, StringComparison.Ordinal) && Path.GetFileName(Directory).StartsWith("intel-rapl:", StringComparison.Ordinal);
}
