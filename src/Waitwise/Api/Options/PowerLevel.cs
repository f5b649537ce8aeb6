namespace Waitwise;

/// <summary>One way to run the workers: a processor frequency, or anything else that trades cost for speed.</summary>
/// <param name="Name">The name that snapshots and actuators know the level by.</param>
/// <param name="Speed">Work per second, relative to the other levels.</param>
/// <param name="Watts">What one worker draws while it runs a job at this level.</param>
public sealed record PowerLevel(string Name, double Speed, double Watts)
{
    /// <summary>
    /// The frequency that <see cref="PowerOptions.Cpufreq"/> sets for this level. Without it, frequency is proportional to
    /// <see cref="Speed"/>.
    /// </summary>
    public double? Megahertz { get; init; }

    /// <summary>Makes a table of levels from a continuous relation between power and speed.</summary>
    /// <param name="speedAt">The speed that a given number of watts buys: the paper's μ(P).</param>
    /// <param name="minWatts">The power of the first level.</param>
    /// <param name="maxWatts">The power of the last level.</param>
    /// <param name="count">How many levels to space evenly in watts, from 2 to 64.</param>
    /// <returns>Levels named <c>L1</c>, <c>L2</c> and so on, in rising order of watts.</returns>
    public static IReadOnlyList<PowerLevel> FromRateFunction(Func<double, double> speedAt, double minWatts, double maxWatts, int count)
    {
        ArgumentNullException.ThrowIfNull(speedAt);
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Configuration.Limits.Levels);
        if (!(minWatts >= 0 && minWatts < maxWatts && double.IsFinite(maxWatts)))
        {
            throw new ArgumentOutOfRangeException(
                nameof(minWatts), minWatts, $"Must be at least 0 and below a finite {nameof(maxWatts)}, which is {maxWatts}.");
        }

        var levels = new PowerLevel[count];
        for (int i = 0; i < count; i++)
        {
            double watts = double.Lerp(minWatts, maxWatts, i / (count - 1.0));
            double speed = speedAt(watts);
            levels[i] = speed > 0 && double.IsFinite(speed)
                ? new PowerLevel($"L{i + 1}", speed, watts)
                : throw new ArgumentException($"The speed at {watts} W is {speed}; it must be finite and above 0.", nameof(speedAt));
        }

        return levels;
    }
}
