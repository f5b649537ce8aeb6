namespace Waitwise.Power.Cpufreq;

/// <summary>The switches for frequencies above the nominal one, and what they do to the limits that the kernel shows.</summary>
internal static class Turbo
{
    // The kernel's own value for a maximum that nobody has asked for.
    private const long NoLimit = int.MaxValue;

    /// <summary>A policy's own switch wins over the machine's.</summary>
    public static bool IsBoostOff(PolicyFiles files) =>
        (files.Sysfs.ReadNumberIfAny(files["boost"]) ?? files.Sysfs.ReadNumberIfAny(Path.Combine(files.Tree.Directory, "boost"))) == 0;

    /// <summary>
    /// The maximum to write when a policy is given back. While turbo is off the kernel shows a capped one,
    /// and that value, once written, would stay after turbo returns.
    /// </summary>
    public static long UpperLimitToRestore(CpuPolicy policy)
    {
        var files = policy.Files;
        var sysfs = files.Sysfs;
        long shown = policy.UpperLimit;
        if (sysfs.ReadNumberIfAny(Path.Combine(files.Tree.CpuDirectory, "intel_pstate", "no_turbo")) == 1)
        {
            long nominal = sysfs.ReadNumberIfAny(files["base_frequency"]) ?? shown;
            if (shown < nominal)
            {
                return shown;
            }

            // Newer kernels cap the hardware's own maximum too.
            return policy.Highest > nominal ? policy.Highest : NoLimit;
        }

        // The other drivers renew the limit themselves when boost is switched on.
        if (IsBoostOff(files) && shown >= policy.Highest)
        {
            return Math.Max(shown, sysfs.ReadNumberIfAny(files["amd_pstate_max_freq"]) ?? 0);
        }

        return shown;
    }
}
