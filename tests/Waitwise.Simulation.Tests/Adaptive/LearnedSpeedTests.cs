using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class LearnedSpeedTests
{
    private static readonly PowerLevel[] Levels = [new("low", 1, 10), new("mid", 1.5, 30), new("high", 2, 80)];

    [Theory]
    [InlineData(0.7, 1.05, 1.4)]
    [InlineData(1.3, 1.95, 2.6)]
    [InlineData(1.0, 1.2, 1.4)]
    [InlineData(0.7, 1.95, 1.4)]
    public void Holds_its_targets_when_the_declared_speeds_are_30_percent_off(double low, double mid, double high)
    {
        var rig = Rig.Run(Targets(("a", 0.35), ("b", 0.5)).WithLevels(Levels), Arrivals.Pair(20_000), new() { ["low"] = low, ["mid"] = mid, ["high"] = high });

        rig.AssertWithinTargets(1.02);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 0)]
    [InlineData(1, 1)]
    public void Stops_paying_for_a_level_that_brings_nothing_although_the_target_is_out_of_reach(int workers, double dwell)
    {
        var options = Targets(("a", 0.001)).WithLevels(Levels).With(o => (o.Workers, o.Power.MinDwell) = (workers, TimeSpan.FromSeconds(dwell)));

        var rig = Rig.Run(options, new Arrivals().Poisson("a", 4, 0.25 * workers, 15_000), new() { ["high"] = 1.5 });

        Assert.InRange(rig.ShareAt("mid", from: 10_000), 0.9, 1);
    }

    [Fact]
    public void Jobs_that_no_level_speeds_up_end_at_the_cheapest_one()
    {
        var rig = Rig.Run(Targets(("a", 0.001)).WithLevels(Levels), new Arrivals().Poisson("a", 2, 0.25, 10_000, sameSize: true), new() { ["mid"] = 1, ["high"] = 1 });

        Assert.InRange(rig.ShareAt("low", from: 2500), 0.95, 1);
    }

    [Fact]
    public void Finds_out_a_small_step_too_given_enough_jobs()
    {
        var options = Targets(("a", 0.001)).WithLevels(new("lower", 0.92, 0.9), new("upper", 1, 1.1));

        var rig = Rig.Run(options, new Arrivals().Poisson("a", 1, 0.3, 200_000), new() { ["upper"] = 0.92 });

        Assert.InRange(rig.ShareAt("lower", from: 150_000), 0.9, 1);
    }

    [Fact]
    public void Long_jobs_that_come_in_runs_do_not_make_the_fast_level_look_slow()
    {
        // The runs are what drives the level up, so there a job takes longer at the top level than the others do at the bottom.
        var arrivals = Arrivals.Pair(30_000).Select(job => job with { Size = job.Size * (job.Arrival % 100 < 20 ? 2.2 : 0.4) });

        var rig = Rig.Run(Targets(("a", 0.45), ("b", 0.45)).WithLevels(Levels), arrivals);

        Assert.InRange(rig.ShareAt("high", from: 25_000), 0.05, 0.6);
        rig.AssertWithinTargets(1.02);
    }

    [Fact]
    public void Returns_to_a_level_that_has_become_useful_again()
    {
        var options = Targets(("a", 0.001)).WithLevels(Levels);
        var rig = new Rig(options, new Arrivals().Poisson("a", 4, 0.25, 10_000, sameSize: true), new() { ["high"] = 1.5 }).RunUntil(2000);
        Assert.InRange(rig.ShareAt("high", from: 1000), 0, 0.1);

        rig.RestoreDeclaredSpeeds();

        Assert.InRange(rig.RunUntil(10_000).ShareAt("high", from: 8000), 0.9, 1);
    }
}
