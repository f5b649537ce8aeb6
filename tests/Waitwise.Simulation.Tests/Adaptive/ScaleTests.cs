using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class ScaleTests
{
    private static readonly Arrivals Traffic = Arrivals.Pair(3000).Poisson("c", 0.2, 0.3, 3000).Dump("b", 1500, 0.2, at: 1000);

    public static TheoryData<string> Problems => ["targets", "penalties within targets", "power within targets", "penalties within a budget"];

    [Theory]
    [MemberData(nameof(Problems))]
    public void Multiplying_every_time_by_1000_changes_no_decision(string problem) => Assert.Equal(Decisions(problem), Decisions(problem, time: 1000));

    [Theory]
    [InlineData("power within targets")]
    [InlineData("penalties within a budget")]
    public void Multiplying_every_wattage_by_1000_changes_no_decision(string problem) => Assert.Equal(Decisions(problem), Decisions(problem, watts: 1000));

    [Theory]
    [MemberData(nameof(Problems))]
    public void Renaming_classes_changes_no_decision_but_ties(string problem)
    {
        // With neither a target nor a history, the first picks are ties, so the names keep their order there.
        string[] names = problem == "penalties within a budget" ? ["x", "y", "z"] : ["z", "y", "x"];

        Assert.Equal(Decisions(problem), Decisions(problem, names: names));
    }

    /// <summary>Each job's class and level, in the order that they started.</summary>
    private static List<(int Class, string Level)> Decisions(string problem, double time = 1, double watts = 1, string[] names = null)
    {
        names ??= ["a", "b", "c"];
        bool budget = problem.EndsWith("budget", StringComparison.Ordinal);
        var options = Targets((names[0], budget ? null : 0.6 * time), (names[1], budget ? null : 0.9 * time), (names[2], null));
        if (problem.StartsWith("penalties", StringComparison.Ordinal))
        {
            (options.Classes[names[0]].PenaltyWeight, options.Classes[names[1]].PenaltyWeight) = (1, 3);
        }

        if (budget || problem.StartsWith("power", StringComparison.Ordinal))
        {
            options.WithCubicLevels(10 * watts);
            (options.Power.IdleWatts, options.Power.BudgetWatts) = (2 * watts, budget ? 18 * watts : null);
            options.Power.MinDwell = TimeSpan.FromSeconds(0.25 * time);
        }

        var rig = Rig.Run(options, Traffic.Select(job => new(job.Arrival * time, names[job.ClassName[0] - 'a'], job.Size * time)));
        return [.. rig.Started.Select(job => (Array.IndexOf(names, job.ClassName), job.Level.Name))];
    }
}
