namespace Waitwise.Power.Cpufreq;

/// <summary>What one CPU policy offered when it was read. Frequencies are in kHz, as the kernel gives them.</summary>
internal sealed class CpuPolicy
{
    public const string Userspace = "userspace";

    private const int EvenSteps = 8;

    // These hand a speed to hardware that may take it as no more than a wish.
    private static readonly string[] HintingDrivers = ["intel_cpufreq", "amd-pstate", "cppc_cpufreq"];

    private readonly long[] _listed;

    /// <exception cref="PowerControlException">The policy is offline or cannot be read.</exception>
    public CpuPolicy(PolicyFiles files)
    {
        if (!files.IsOnline)
        {
            throw new PowerControlException($"The CPUs of policy {files.Number} are all offline. Bring one online, or leave the policy out.");
        }

        var sysfs = files.Sysfs;
        Files = files;
        OnlineCpus = sysfs.ReadNumbers(files["affected_cpus"]);
        OfflineCpus = [.. sysfs.ReadNumbers(files["related_cpus"]).Except(OnlineCpus)];
        CpusOnSameClock = [.. sysfs.ReadNumbersIfAny(files["freqdomain_cpus"]).Except(OnlineCpus).Except(OfflineCpus)];
        Driver = sysfs.Read(files["scaling_driver"]);
        Governor = sysfs.Read(files.Governor);
        HasUserspace = sysfs.ReadWords(files["scaling_available_governors"]).Contains(Userspace);
        IsAutonomous = sysfs.ReadNumberIfAny(files.AutoSelect) == 1;
        LowerLimit = sysfs.ReadNumber(files.LowerLimit);
        UpperLimit = sysfs.ReadNumber(files.UpperLimit);

        // Unknown is 0, or -1, which the kernel prints unsigned.
        long nanoseconds = sysfs.ReadNumber(files["cpuinfo_transition_latency"]);
        Latency = nanoseconds is > 0 and < uint.MaxValue ? TimeSpan.FromMicroseconds(nanoseconds / 1000.0) : null;

        _listed = ReadList(files);
        Lowest = IsListed ? _listed[0] : sysfs.ReadNumber(files["cpuinfo_min_freq"]);
        Highest = IsListed ? _listed[^1] : sysfs.ReadNumber(files["cpuinfo_max_freq"]);
        if (Highest <= 0 || LowerLimit > UpperLimit)
        {
            throw new PowerControlException(
                $"CPU policy {files.Number} has no usable frequency: its highest is {Highest} kHz, and its limits are {LowerLimit} and {UpperLimit} kHz.");
        }

        var offered = IsListed ? _listed : Enumerable.Range(0, EvenSteps).Select(EvenStep);
        Frequencies = [.. offered.Where(khz => khz >= LowerLimit && khz <= UpperLimit).Distinct().DefaultIfEmpty(UpperLimit)];
    }

    public PolicyFiles Files { get; }

    public long[] OnlineCpus { get; }

    public long[] OfflineCpus { get; }

    /// <summary>The CPUs of other policies that share this one's clock, which follows the highest request.</summary>
    public long[] CpusOnSameClock { get; }

    public string Driver { get; }

    public string Governor { get; }

    public bool HasUserspace { get; }

    /// <summary>Whether a level needs <c>scaling_max_freq</c>, because there is no speed to set or the speed is no ceiling.</summary>
    public bool NeedsCeiling => !HasUserspace || !IsListed || HintingDrivers.Contains(Driver);

    /// <summary>Whether CPPC firmware chooses the frequency by itself, and so may overrule a level.</summary>
    public bool IsAutonomous { get; }

    public TimeSpan? Latency { get; }

    public long Lowest { get; }

    public long Highest { get; }

    /// <summary>The limits that were found are somebody's decision, so the levels stay within them.</summary>
    public long LowerLimit { get; }

    public long UpperLimit { get; }

    public bool IsListed => _listed.Length > 0;

    /// <summary>The frequencies within the limits, slowest first: the driver's own, or else evenly spaced.</summary>
    public long[] Frequencies { get; }

    public string Method => string.Join(" and ", LevelFiles.Select(Path.GetFileName));

    public string AutonomyAdvice =>
        $"Its firmware chooses frequencies by itself (autonomous CPPC), and may overrule a level. Write 0 to {Files.AutoSelect} first.";

    private IEnumerable<string> LevelFiles
    {
        get
        {
            yield return HasUserspace ? Files.Speed : Files.LowerLimit;
            if (NeedsCeiling)
            {
                yield return Files.UpperLimit;
            }
        }
    }

    /// <summary>A driver with no list takes any frequency. Between two listed ones, a tie goes to the faster.</summary>
    public long Nearest(double khz) => IsListed ? Frequencies.MinBy(offered => (Math.Abs(offered - khz), -offered)) : Within(khz);

    public void DemandWritable()
    {
        foreach (string path in HasUserspace ? LevelFiles.Prepend(Files.Governor) : LevelFiles)
        {
            Files.Sysfs.DemandWritable(path);
        }
    }

    private static long[] ReadList(PolicyFiles files)
    {
        long[] usual = files.Sysfs.ReadNumbersIfAny(files["scaling_available_frequencies"]);
        long[] boosted = usual.Length == 0 || Turbo.IsBoostOff(files) ? [] : files.Sysfs.ReadNumbersIfAny(files["scaling_boost_frequencies"]);
        return [.. usual.Union(boosted).Order()];
    }

    private long EvenStep(int step) => Within(double.Lerp(LowerLimit, UpperLimit, step / (EvenSteps - 1.0)));

    private long Within(double khz) => Math.Clamp((long)Math.Round(khz / 1000) * 1000, LowerLimit, UpperLimit);
}
