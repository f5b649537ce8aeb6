namespace Waitwise.Simulation.Tests.Engine;

/// <summary>Short ways to write configurations and workloads, with times in seconds.</summary>
internal static class Setups
{
    /// <summary>The paper's queue, whose region is W(a) + W(b) = 2.4 with each at least 0.4.</summary>
    public static ClassTraffic[] PaperTraffic => [Poisson("a", 1, 0.4), Poisson("b", 2, 0.2)];

    public static PowerLevel[] CubicLevels => [.. new[] { 1, 1.25, 1.5, 1.75, 2 }.Select(speed => new PowerLevel($"x{speed}", speed, 10 * speed * speed * speed))];

    public static TimeSpan Seconds(double seconds) => TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));

    public static ClassTraffic Poisson(string name, double rate, double meanSize) => ClassTraffic.Poisson(name, rate, JobSizes.Exponential(Seconds(meanSize)));

    /// <summary>Classes named a, b, c and so on.</summary>
    public static WaitwiseOptions Configure(PolicyKind policy, params double?[] targets)
    {
        var options = new WaitwiseOptions { Policy = policy };
        foreach (var (index, target) in targets.Index())
        {
            options.AddClass($"{(char)('a' + index)}", target is { } seconds ? Seconds(seconds) : null);
        }

        return options;
    }

    public static WaitwiseOptions WithLevels(this WaitwiseOptions options, params PowerLevel[] levels)
    {
        Array.ForEach(levels, options.Power.Levels.Add);
        return options;
    }

    public static (SimulationResult Result, List<SimulatedJob> Jobs) Record(WaitwiseOptions options, params TraceJob[] jobs) => Record(options, Workload.FromJobs(jobs));

    public static (SimulationResult Result, List<SimulatedJob> Jobs) Record(WaitwiseOptions options, Workload workload)
    {
        List<SimulatedJob> jobs = [];
        return (Simulator.Run(options, workload, new SimulationOptions { OnJob = jobs.Add }), jobs);
    }

    public static void AssertNear(double expected, double? actual, double within) => Assert.InRange(actual ?? double.NaN, expected * (1 - within), expected * (1 + within));
}
