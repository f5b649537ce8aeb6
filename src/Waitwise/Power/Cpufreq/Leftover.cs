namespace Waitwise.Power.Cpufreq;

/// <summary>What became of one policy's saved settings when they were to be put back.</summary>
/// <param name="Policy">The policy's number.</param>
/// <param name="IsInUse">Whether their owner still runs, so that they were left alone.</param>
/// <param name="Failure">Why they could not be put back.</param>
internal sealed record Leftover(int Policy, bool IsInUse, PowerControlException? Failure)
{
    /// <summary>Puts back the settings of every policy whose owner has died. One that fails does not hold up the others.</summary>
    public static List<Leftover> RestoreAll(CpufreqTree tree)
    {
        List<Leftover> found = [];
        foreach (var policy in tree.ListSaved())
        {
            try
            {
                using var held = PolicyLock.TryTake(policy);
                if (held is null || SavedSettings.RestoreLeftover(policy))
                {
                    found.Add(new Leftover(policy.Number, IsInUse: held is null, Failure: null));
                }
            }
            catch (PowerControlException exception)
            {
                found.Add(new Leftover(policy.Number, IsInUse: false, exception));
            }
        }

        return found;
    }
}
