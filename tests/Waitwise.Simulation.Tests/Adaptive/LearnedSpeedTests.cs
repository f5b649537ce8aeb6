using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class LearnedSpeedTests
{
    private static readonly PowerLevel[] Levels = [new("low", 1, 10), new("mid", 1.5, 30), new("high", 2, 80)];

    // Steps of 5%, at the square of the speed.
    private static readonly PowerLevel[] FineLevels = [.. Enumerable.Range(0, 9).Select(i => new PowerLevel($"step {i}", Math.Pow(1.05, i), Math.Pow(1.05, 2 * i)))];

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

        var rig = Rig.Run(options, new Arrivals().Poisson("a", 4, 0.25 * workers, 20_000), new() { ["high"] = 1.5 });

        Assert.InRange(rig.ShareAt("mid", from: 15_000), 0.9, 1);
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
    public void Finds_out_a_run_of_small_steps_together_and_long_before_any_one_of_them()
    {
        var rig = Rig.Run(Targets(("a", 0.001)).WithLevels(FineLevels), new Arrivals().Poisson("a", 1, 0.3, 80_000), FineLevels.ToDictionary(level => level.Name, _ => 1.0));

        Assert.InRange(rig.Started.Where(job => job.Arrival > 60_000).Average(job => job.Level.Watts), 0, FineLevels[^1].Watts * 0.6);
    }

    [Fact]
    public void Keeps_a_run_of_small_steps_that_bring_half_of_what_they_claim_when_the_target_needs_it()
    {
        var rig = Rig.Run(Targets(("a", 0.001)).WithLevels(FineLevels), new Arrivals().Poisson("a", 1, 0.3, 40_000), FineLevels.ToDictionary(level => level.Name, level => Math.Sqrt(level.Speed)));

        Assert.InRange(rig.ShareAt(FineLevels[^1].Name, from: 20_000), 0.9, 1);
    }

    [Fact]
    public void Returns_to_a_run_of_small_steps_that_has_become_useful_again()
    {
        var arrivals = new Arrivals().Poisson("a", 1, 0.3, 30_000, sameSize: true);
        var rig = new Rig(Targets(("a", 0.001)).WithLevels(FineLevels), arrivals, FineLevels.ToDictionary(level => level.Name, _ => 1.0)).RunUntil(4000);
        Assert.InRange(rig.ShareAt(FineLevels[^1].Name, from: 3000), 0, 0.1);

        rig.RestoreDeclaredSpeeds();

        Assert.InRange(rig.RunUntil(30_000).ShareAt(FineLevels[^1].Name, from: 25_000), 0.9, 1);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Does_not_stay_overloaded_at_a_slow_level_when_the_jobs_start_to_gain_from_speed(bool hasSmallSteps)
    {
        // Any level serves the first jobs at a load of 0.8. The later ones overload the slowest level by a sixth or more.
        var levels = hasSmallSteps ? FineLevels : Levels;
        double top = levels[^1].Speed;
        var arrivals = new Arrivals().Poisson("a", 1, 0.8 * top, 170_000);
        var rig = new Rig(Targets(("a", 3)).WithLevels(levels), arrivals, levels.ToDictionary(level => level.Name, _ => top)).RunUntil(150_000);
        Assert.InRange(rig.ShareAt(levels[^1].Name, from: 140_000), 0, 0.2);

        rig.RestoreDeclaredSpeeds();
        rig.RunUntil(double.MaxValue);

        // At the top level, M/M/1 gives a mean wait of 3.2.
        Assert.InRange(rig.MeanWait("a", from: 158_000), 0, 2 * 3.2);
    }

    [Fact]
    public void Many_brief_jobs_that_gain_nothing_do_not_hide_the_gain_of_a_few_long_ones()
    {
        // The long jobs are one in twenty, and nineteen twentieths of the work.
        var arrivals = new Arrivals().Poisson("brief", 1.9, 0.01, 30_000).Poisson("long", 0.1, 3.6, 30_000);

        var rig = new Rig(Targets(("brief", 0.001), ("long", 0.001)).WithLevels(Levels), arrivals) { UnhurriedClass = "brief" }.RunUntil(double.MaxValue);

        Assert.InRange(rig.ShareAt("high", from: 20_000), 0.9, 1);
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
