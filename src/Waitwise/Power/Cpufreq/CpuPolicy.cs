namespace Waitwise.Power.Cpufreq;

/// <summary>What one CPU policy offered when it was read. Frequencies are in kHz, as the kernel gives them.</summary>
internal sealed class CpuPolicy
{
    public const string Userspace = "userspace";

    private const int EvenSteps = 8;

    private readonly long[] _listed;

    /// <exception cref="PowerControlException">The policy is offline or cannot be read.</exception>
    public CpuPolicy(PolicyFiles files)
    {
        var sysfs = files.Sysfs;
        Files = files;
        OnlineCpus = files.IsOnline
            ? sysfs.ReadNumbers(files["affected_cpus"])
            : throw new PowerControlException($"The CPUs of policy {files.Number} are all offline. Bring one online, or leave the policy out.");
        OfflineCpus = [.. sysfs.ReadNumbers(files["related_cpus"]).Except(OnlineCpus)];
        Driver = sysfs.Read(files["scaling_driver"]);
        Governor = sysfs.Read(files.Governor);
        HasUserspace = sysfs.ReadWords(files["scaling_available_governors"]).Contains(Userspace);
        LowerLimit = sysfs.ReadNumber(files.LowerLimit);
        UpperLimit = sysfs.ReadNumber(files.UpperLimit);

        // Unknown is -1, which the kernel prints unsigned.
        long nanoseconds = sysfs.ReadNumber(files["cpuinfo_transition_latency"]);
        Latency = nanoseconds is >= 0 and < uint.MaxValue ? TimeSpan.FromMicroseconds(nanoseconds / 1000.0) : null;

        string list = files["scaling_available_frequencies"];
        _listed = File.Exists(list) ? [.. sysfs.ReadNumbers(list).Distinct().Order()] : [];
        Lowest = IsListed ? _listed[0] : sysfs.ReadNumber(files["cpuinfo_min_freq"]);
        Highest = IsListed ? _listed[^1] : sysfs.ReadNumber(files["cpuinfo_max_freq"]);
        if (Highest <= 0 || LowerLimit > UpperLimit)
        {
            throw new PowerControlException($"CPU policy {files.Number} has no usable frequency: its highest is {Highest} kHz, and its limits are {LowerLimit} and {UpperLimit} kHz.");
        }

        var offered = IsListed ? _listed : Enumerable.Range(0, EvenSteps).Select(step => Within(double.Lerp(LowerLimit, UpperLimit, step / (EvenSteps - 1.0))));
        Frequencies = [.. offered.Where(khz => khz >= LowerLimit && khz <= UpperLimit).Distinct().DefaultIfEmpty(UpperLimit)];
    }

    public PolicyFiles Files { get; }

    public long[] OnlineCpus { get; }

    public long[] OfflineCpus { get; }

    public string Driver { get; }

    public string Governor { get; }

    public bool HasUserspace { get; }

    public TimeSpan? Latency { get; }

    public long Lowest { get; }

    public long Highest { get; }

    /// <summary>The limits that were found are somebody's decision, so the levels stay within them.</summary>
    public long LowerLimit { get; }

    public long UpperLimit { get; }

    public bool IsListed => _listed.Length > 0;

    /// <summary>The frequencies within the limits, slowest first: the driver's own, or else evenly spaced.</summary>
    public long[] Frequencies { get; }

    public string Method => HasUserspace ? "scaling_setspeed" : "scaling_min_freq and scaling_max_freq";

    /// <summary>A driver with no list takes any frequency. Between two listed ones, a tie goes to the faster.</summary>
    public long Nearest(double khz) => IsListed ? Frequencies.MinBy(offered => (Math.Abs(offered - khz), -offered)) : Within(khz);

    public void DemandWritable() =>
        Array.ForEach<string>(HasUserspace ? [Files.Governor, Files.Speed] : [Files.LowerLimit, Files.UpperLimit], Files.Sysfs.DemandWritable);

    private long Within(double khz) => Math.Clamp((long)Math.Round(khz / 1000) * 1000, LowerLimit, UpperLimit);
}
