using Microsoft.Extensions.Logging;

namespace Waitwise.Power.Cpufreq;

/// <summary>Turns each level into a frequency for each policy.</summary>
/// <remarks>
/// A level's megahertz are those of the fastest policy, and the others run at the same share of their own highest
/// frequency, so that a level means the same on big and little cores. Without megahertz, the share is the level's speed over the top speed.
/// </remarks>
internal static class FrequencyMap
{
    private const double Tolerance = 0.05;

    public static CpuPolicy Fastest(IEnumerable<CpuPolicy> policies) => policies.MaxBy(policy => policy.Highest)!;

    /// <exception cref="PowerControlException">A level names a frequency that the hardware does not have.</exception>
    public static Dictionary<PowerLevel, long[]> Create(CpuPolicy[] policies, IReadOnlyList<PowerLevel> levels, ILogger logger)
    {
        var fastest = Fastest(policies);
        double topSpeed = levels.Max(level => level.Speed);
        foreach (var level in levels)
        {
            double khz = Wanted(level, fastest);
            if (level.Megahertz is not null && (khz < fastest.Lowest * (1 - Tolerance) || khz > fastest.Highest * (1 + Tolerance)))
            {
                throw new PowerControlException(
                    $"The level {level.Name} is at {(long)khz / 1000} MHz, " +
                    $"but CPU policy {fastest.Files.Number} runs from {fastest.Lowest / 1000} to {fastest.Highest / 1000} MHz. " +
                    "'waitwise power calibrate' measures the levels of this machine.");
            }

            if (Math.Abs(fastest.Nearest(khz) - khz) > Tolerance * khz)
            {
                logger.LevelOutOfReach(level.Name, (long)khz / 1000, fastest.Files.Number, fastest.Nearest(khz) / 1000);
            }
        }

        return levels.ToDictionary(level => level, level => Array.ConvertAll(policies, policy => policy.Nearest(Wanted(level, policy))));

        double Wanted(PowerLevel level, CpuPolicy policy) =>
            level.Megahertz * 1000 * policy.Highest / fastest.Highest ?? level.Speed / topSpeed * policy.Frequencies[^1];
    }
}
