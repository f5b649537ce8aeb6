using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class TargetTests
{
    [Theory]
    [InlineData(0.64, 1.58)]
    [InlineData(1.11, 1.11)]
    [InlineData(1.58, 0.64)]
    public void Meets_targets_that_no_fixed_order_meets(double a, double b)
    {
        // The loads are equal, so the two waits add up to twice the wait under Fifo. The targets allow 11% more.
        var arrivals = Arrivals.Pair(7000, seed: 4);
        double fifo = Rig.Run(Targets(("a", null), ("b", null)).With(o => o.Policy = PolicyKind.Fifo), arrivals).Started.Average(job => job.Wait);
        var options = Targets(("a", a * fifo), ("b", b * fifo));

        Rig.Run(options, arrivals).AssertWithinTargets();
        var strict = Rig.Run(options.With(o => o.Policy = PolicyKind.StrictPriority), arrivals);
        Assert.True(strict.MeanWait("a") > a * fifo || strict.MeanWait("b") > b * fifo);
    }

    [Fact]
    public void Meets_64_targets_at_once()
    {
        // Equal classes at load 0.8 wait 3.2 s on average under any order; the targets average a fifth more.
        var names = Enumerable.Range(0, 64).Select(i => $"c{i}").ToList();
        var arrivals = names.Aggregate(new Arrivals(), (all, name) => all.Poisson(name, 1.0 / 64, 0.8, 60_000));

        Rig.Run(Targets([.. names.Select((name, i) => (name, (double?)(2 + (i * 3.7 / 63))))]), arrivals).AssertWithinTargets();
    }

    [Fact]
    public void A_best_effort_backlog_gets_all_the_spare_capacity_and_costs_the_others_one_job_of_waiting()
    {
        var arrivals = new Arrivals().Poisson("a", 5, 0.1, 2000).Dump("spare", 20_000, 0.1, at: 0);

        var rig = new Rig(Targets(("a", 0.25), ("spare", null)), arrivals).RunUntil(2000);

        Assert.Equal(2000, rig.Started.Sum(job => job.Size), tolerance: 1.0);

        // Cobham: the residual work is 5·0.02/2 from its own jobs and 0.5·0.1/2 from the filler, over 1 − 0.5.
        Assert.Equal(0.15, rig.MeanWait("a"), tolerance: 0.015);
    }

    [Fact]
    public void Best_effort_classes_share_what_is_spare_equally()
    {
        var arrivals = new Arrivals().Dump("long", 2000, 1, at: 0).Dump("short", 20_000, 0.1, at: 0);

        var rig = new Rig(Targets(("long", null), ("short", null)), arrivals).RunUntil(1000);

        Assert.Equal(500, rig.Started.Where(job => job.ClassName == "long").Sum(job => job.Size), tolerance: 10.0);
    }

    [Fact]
    public void Takes_on_a_new_class_and_new_targets_while_it_runs()
    {
        var arrivals = Arrivals.Pair(16_000).Poisson("added", 0.2, 0.01, 16_000, from: 6001);
        var rig = new Rig(Targets(("a", 0.8), ("b", 2.2)), arrivals).RunUntil(6000);

        rig.Reconfigure(Targets(("a", 2.2), ("b", 0.8), ("added", 0.5)));

        rig.RunUntil(double.MaxValue).AssertWithinTargets(from: 7000);
    }

    [Fact]
    public void A_backlog_does_not_freeze_the_order()
    {
        var rig = Rig.Run(Targets(("a", 500), ("b", 500)), new Arrivals().Dump("a", 500, 1, at: 0).Dump("b", 500, 1, at: 0));

        Assert.InRange(rig.Scheduler.Frames, 1000 / 32, 1000);
        Assert.Equal(1, rig.MeanWait("a") / rig.MeanWait("b"), tolerance: 0.5);
    }

    [Theory]
    [InlineData(1e-5, 200, 270)]
    [InlineData(1e-6, 49, 60)]
    public void Brief_jobs_share_long_frames_until_jobs_turn_long(double size, int fewestFrames, int mostFrames)
    {
        // A frame holds 32 of the longer jobs, and a rush 128 of the briefer.
        var rig = new Rig(Targets(("a", 1), ("b", 1)), new Arrivals().Dump("a", 6400, size, at: 0).Dump("b", 20, 0.1, at: 1));

        long brief = rig.RunUntil(0.5).Scheduler.Frames;

        Assert.InRange(brief, fewestFrames, mostFrames);
        Assert.InRange(rig.RunUntil(10).Scheduler.Frames - brief, 5, 20);
    }

    [Fact]
    public void Debt_is_the_waiting_beyond_the_target()
    {
        // The three jobs wait 0, 2 and 4 s, against an allowance of 1 s each.
        var rig = Rig.Run(Targets(("a", 1)), new Arrivals().Dump("a", 3, 2, at: 0));

        Assert.Equal(3, rig["a"].Debt.TotalSeconds, tolerance: 0.01);
    }

    [Fact]
    public void Jobs_that_take_no_time_leave_every_figure_finite()
    {
        var options = Targets(("a", 1), ("b", null)).WithPenaltyWeights(1, 1).WithCubicLevels().With(o => o.Power.BudgetWatts = 5);
        var arrivals = new Arrivals().Dump("a", 500, 0, at: 0).Dump("b", 500, 0, at: 0).Poisson("a", 1, 0.1, 10_000).Poisson("b", 1, 0.1, 10_000);

        var rig = Rig.Run(options, arrivals);

        rig.AssertWithinTargets();
        Assert.InRange(rig.MeanPower, 4, 5.1);
    }
}
