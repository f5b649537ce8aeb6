using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class PowerTests
{
    [Theory]
    [InlineData(1, 0.95)]
    [InlineData(4, 0.99)]
    public void Holds_its_targets_on_less_power_than_the_fixed_level_that_just_meets_them(int workers, double mostPower)
    {
        var arrivals = Arrivals.Pair(20_000).Select(job => job with { Size = job.Size * workers });
        var fixedLevel = Rig.Run(Targets(("a", 1), ("b", 1)).WithLevels(new PowerLevel("x1.25", 1.25, 19.53125)).With(o => (o.Workers, o.Policy) = (workers, PolicyKind.Fifo)), arrivals);

        var rig = Rig.Run(Targets(("a", fixedLevel.MeanWait("a")), ("b", fixedLevel.MeanWait("b"))).WithCubicLevels().With(o => o.Workers = workers), arrivals);

        rig.AssertWithinTargets(1.01);
        Assert.InRange(rig.MeanPower / fixedLevel.MeanPower, 0.64, mostPower);
    }

    [Fact]
    public void Mixes_two_levels_when_the_slower_alone_would_just_fail_to_keep_up()
    {
        // The work needs speed 1.05. The fast level alone would draw 42 W, and the least mix that keeps up 13.5 W.
        var options = Targets(("a", 10)).WithLevels(new("slow", 1, 10), new("fast", 2, 80));

        var rig = Rig.Run(options, new Arrivals().Poisson("a", 5.25, 0.2, 5000));

        rig.AssertWithinTargets();
        Assert.InRange(rig.MeanPower, 13, 25);
    }

    [Fact]
    public void Speeds_up_as_a_backlog_builds()
    {
        var rig = Rig.Run(Targets(("a", 0.4), ("b", 0.4)).WithCubicLevels(), Arrivals.Pair(5000));

        double[] speeds = [.. rig.Started.GroupBy(job => job.Wait switch { 0 => 0, < 1 => 1, _ => 2 }).OrderBy(g => g.Key).Select(g => g.Average(job => job.Level.Speed))];
        Assert.True(speeds[0] + 0.05 < speeds[1] && speeds[1] + 0.05 < speeds[2], string.Join(", ", speeds));
    }

    [Fact]
    public void Stays_at_the_cheapest_level_when_that_is_enough()
    {
        var rig = Rig.Run(Targets(("a", 10), ("b", 10)).WithCubicLevels(), Arrivals.Pair(5000));

        Assert.InRange(rig.ShareAt("x1", from: 100), 0.99, 1);
    }

    [Theory]
    [InlineData(null, int.MaxValue)]
    [InlineData(null, 500)]
    [InlineData(1e5, int.MaxValue)]
    public void Never_stays_at_a_level_that_cannot_keep_up_even_if_no_target_asks_for_more(double? target, int capacity)
    {
        // The work needs speed 1.4.
        var options = Targets(("a", target)).WithCubicLevels().With(o => o.Classes["a"].Capacity = capacity);

        var rig = new Rig(options, new Arrivals().Poisson("a", 7, 0.2, 4000)).RunUntil(4000);

        Assert.InRange(rig["a"].Waiting, 0, 400);
        Assert.InRange(rig.Started.Count, 27_200, 28_500);
        Assert.InRange(rig.ShareAt("x2"), 0, 0.2);
    }

    [Theory]
    [InlineData(0, "fast")]
    [InlineData(95, "slow")]
    public void Counts_idle_watts(double idleWatts, string cheapest)
    {
        // A unit of work costs 231 J slow and 191 J fast; above an idle draw of 95 W, 69 J and 96 J.
        var options = Targets(("a", 100)).WithLevels(new("slow", 0.586, 135.4), new("fast", 1, 190.7)).With(o => o.Power.IdleWatts = idleWatts);

        Assert.InRange(Rig.Run(options, new Arrivals().Poisson("a", 1, 0.2, 5000)).ShareAt(cheapest), 0.95, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public void Keeps_each_level_for_the_least_dwell_and_still_holds_its_targets(double dwell)
    {
        var options = Targets(("a", 0.3), ("b", 0.6)).WithCubicLevels().With(o => o.Power.MinDwell = TimeSpan.FromSeconds(dwell));

        var rig = Rig.Run(options, Arrivals.Pair(20_000));

        double[] changes = [.. rig.Started.Zip(rig.Started.Skip(1)).Where(p => p.First.Level != p.Second.Level).Select(p => p.Second.Arrival + p.Second.Wait)];
        Assert.InRange(changes.Zip(changes.Skip(1), (before, after) => after - before).Min(), dwell - 1e-9, 2 * dwell);
        rig.AssertWithinTargets(1.03);

        // The fastest level would draw 32 W.
        Assert.InRange(rig.MeanPower, 8, 16);
    }

    [Fact]
    public void Never_uses_a_level_that_is_both_slower_and_dearer_than_another()
    {
        var options = Targets(("a", 0.3), ("b", 0.6)).WithLevels(new("low", 1, 10), new("wasteful", 1.4, 40), new("high", 1.5, 30));

        Assert.Equal(0, Rig.Run(options, Arrivals.Pair(2000)).ShareAt("wasteful"));
    }

    [Fact]
    public void A_flood_does_not_break_the_budget()
    {
        var options = Targets(("a", 1), ("b", 1)).WithCubicLevels().With(o => o.Power.BudgetWatts = 14);

        Assert.InRange(Rig.Run(options, Arrivals.Pair(6000).Dump("a", 5000, 0.4, at: 1000)).MeanPower, 8, 14.1);
    }

    [Fact]
    public void A_budget_that_is_ample_is_not_spent()
    {
        double Power(double? budget) => Rig.Run(Targets(("a", 0.3), ("b", 0.6)).WithCubicLevels().With(o => o.Power.BudgetWatts = budget), Arrivals.Pair(3000)).MeanPower;

        Assert.Equal(1, Power(30) / Power(null), tolerance: 0.02);
    }

    [Fact]
    public void Follows_a_budget_that_is_set_while_it_runs()
    {
        var options = Targets(("a", 0.15), ("b", 0.2)).WithCubicLevels();
        var rig = new Rig(options, Arrivals.Pair(15_000)).RunUntil(5000);
        double before = rig.Scheduler.State.Energy;

        rig.Reconfigure(options.With(o => o.Power.BudgetWatts = 12));

        Assert.Equal(12, (rig.RunUntil(15_000).Scheduler.State.Energy - before) / 10_000, tolerance: 0.1);
    }

    [Fact]
    public void A_lowered_budget_is_not_paid_from_what_the_higher_one_saved()
    {
        var options = Targets(("a", 0.15), ("b", 0.2)).WithCubicLevels().With(o => o.Power.BudgetWatts = 60);
        var rig = new Rig(options, Arrivals.Pair(8000)).RunUntil(5000);
        double before = rig.Scheduler.State.Energy;

        rig.Reconfigure(options.With(o => o.Power.BudgetWatts = 12));

        Assert.Equal(12, (rig.RunUntil(8000).Scheduler.State.Energy - before) / 3000, tolerance: 0.4);
    }

    [Fact]
    public void What_a_quiet_spell_saves_carries_the_busy_one_after_it()
    {
        // The peak overloads every level that costs under 19.5 W. At speed 1.5 it draws 27 W, and M/M/1 gives a mean wait of 1.07.
        var arrivals = new Arrivals().Poisson("a", 0.75, 0.4, until: 5000).Poisson("a", 3, 0.4, from: 5000, until: 7000);

        var rig = Rig.Run(Targets(("a", 1)).WithCubicLevels().With(o => o.Power.BudgetWatts = 14), arrivals);

        Assert.InRange(rig.MeanPower, 0, 14);
        rig.AssertWithinTargets(1.05);
    }

    [Fact]
    public void The_budget_holds_when_spells_of_long_jobs_alternate_with_spells_of_short_ones()
    {
        var arrivals = new Arrivals();
        for (double from = 0; from < 60_000; from += 6000)
        {
            arrivals.Poisson("a", 0.1, 9, from: from, until: from + 5000).Poisson("a", 10, 0.01, from: from + 5000, until: from + 6000);
        }

        Assert.InRange(Rig.Run(Targets(("a", 0.001)).WithCubicLevels().With(o => o.Power.BudgetWatts = 12), arrivals).MeanPower, 0, 12 * 1.02);
    }

    [Fact]
    public void The_budget_applies_to_the_energy_that_a_meter_reports()
    {
        var rig = new Rig(Targets(("a", 0.15), ("b", 0.2)).WithCubicLevels().With(o => o.Power.BudgetWatts = 15), Arrivals.Pair(10_000));

        // The meter finds 4 W that the table knows nothing of.
        for (int second = 1; second <= 10_000; second++)
        {
            rig.RunUntil(second).Scheduler.State.CorrectEnergy(4);
        }

        Assert.InRange(rig.MeanPower, 14.7, 15);
    }
}
