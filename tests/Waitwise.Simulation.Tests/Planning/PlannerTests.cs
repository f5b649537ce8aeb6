using Waitwise.Configuration;
using Waitwise.Simulation.Planning;
using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Planning;

public class PlannerTests
{
    private static readonly Workload Paper = Workload.Generate(PaperTraffic, 30_000);

    [Fact]
    public void Poisson_targets_in_conflict_get_the_theorys_answers()
    {
        var plan = Make(Configure(PolicyKind.Adaptive, 1, 1), Paper);

        Assert.Equal((true, Obstacle.Conflict, 2), (plan.IsExact, plan.Obstacle, plan.WorkersNeeded));
        Assert.All(plan.Classes, c => Assert.Equal((0.4, 1.2, 1.4), (Math.Round(c.BestWait, 9), Math.Round(c.NearestTarget, 9), c.SuggestedTarget)));

        // At g times the load both wait 0.24g / (1 − 0.8g), which is 1 at g = 1 / 1.04.
        AssertNear(1 / 1.04, plan.LoadGrowth, 1e-5);
    }

    [Theory]
    [InlineData(0.3, 0.6)]
    [InlineData(0.8, 1)]
    [InlineData(0.15, 0.2)]
    [InlineData(0.09, 5)]
    public void The_least_power_is_that_of_the_best_blend_of_levels(double a, double b)
    {
        double least = Blends().Where(m => m.First <= a && m.First <= b && m.First + m.Second <= a + b).Min(m => m.Power);

        AssertNear(least, Make(Configure(PolicyKind.Adaptive, a, b).WithLevels(CubicLevels), Paper).LeastPower, 1e-3);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(15)]
    public void The_least_penalty_is_that_of_the_best_blend_within_the_budget(double budget)
    {
        var options = Configure(PolicyKind.Adaptive, null, null).WithLevels(CubicLevels);
        (options.Classes["a"].PenaltyWeight, options.Classes["b"].PenaltyWeight, options.Power.BudgetWatts) = (1, 4, budget);

        // The penalty is least when b has a fifth of the total wait, or as near that as being first allows.
        double least = Blends().Where(m => m.Power <= budget).Select(m => (Total: m.First + m.Second, B: Math.Max(m.First, (m.First + m.Second) / 5)))
            .Min(m => (Math.Pow(m.Total - m.B, 2) / 2) + (2 * m.B * m.B));

        AssertNear(least, Make(options, Paper).LeastPenalty, 5e-3);
    }

    [Fact]
    public void The_papers_fairness_problem_has_its_published_optimum()
    {
        var options = Configure(PolicyKind.Adaptive, 2, 2);
        (options.Classes["a"].PenaltyWeight, options.Classes["b"].PenaltyWeight) = (1, 4);

        AssertNear(2.304, Make(options, Paper).LeastPenalty, 1e-4);
    }

    [Fact]
    public void Idle_power_counts_and_levels_too_slow_for_the_load_do_not()
    {
        var options = Configure(PolicyKind.Adaptive, 100, 100).WithLevels(new("crawl", 0.5, 5), new("slow", 1, 10), new("fast", 2, 18));
        options.Power.IdleWatts = 5;

        // Slow is busy 80% of the time and fast 40%: 9 W against 10.2 W. Without idle power, fast would win.
        AssertNear(9, Make(options, Paper).LeastPower, 1e-9);
    }

    [Fact]
    public void A_budget_that_no_policy_can_keep_is_infeasible()
    {
        var options = Configure(PolicyKind.Adaptive, 0.3, 0.6).WithLevels(CubicLevels);
        options.Power.BudgetWatts = 8.5;

        var plan = Make(options, Workload.Generate(PaperTraffic, 5000));

        Assert.Equal((false, Obstacle.Budget, null), (plan.IsExact, plan.Obstacle, plan.Suggestion));
    }

    [Fact]
    public void Targets_suggested_under_a_budget_fit_in_it()
    {
        var options = Configure(PolicyKind.Adaptive, null, null).WithLevels(CubicLevels);
        options.Power.BudgetWatts = 13;

        var again = new Planner(Make(options, Paper).Suggestion!, Paper, default).Make();

        Assert.Equal((true, true), (again.HasTargets, again.IsFeasible));
        Assert.InRange(again.LeastPower!.Value, 10, 13);
    }

    [Fact]
    public void An_overload_gets_the_workers_that_Erlang_C_calls_for()
    {
        // Load 2 waits 0.44 s on three workers, and 0.087 s on four.
        var plan = Make(Configure(PolicyKind.Adaptive, 0.2), Workload.Generate([Poisson("a", 2, 1)], 20_000));

        Assert.Equal((Obstacle.Overload, 4, 4), (plan.Obstacle, plan.WorkersNeeded, plan.Suggestion!.Workers));
        AssertNear(1.0 / 12, plan.LoadGrowth, 1e-5);
    }

    [Theory]
    [InlineData(0.5, 0.5, true, 0.5, 0.5)]
    [InlineData(0.1, 0.95, true, 0.1, 0.95)]
    [InlineData(0.2, 0.6, false, 0.25, 0.75)]
    public void A_trace_allows_the_blends_of_its_strict_orders(double a, double b, bool feasible, double nearestA, double nearestB)
    {
        // One of each pair waits 1 s, so the two mean waits add up to 1.
        var pairs = Workload.FromJobs([.. Enumerable.Range(0, 400).Select(i => new TraceJob(i / 2 * 10, i % 2 == 0 ? "a" : "b", 1))]);

        var plan = Make(Configure(PolicyKind.Adaptive, a, b), pairs);

        Assert.Equal((false, feasible, feasible ? 1 : 2), (plan.IsExact, plan.IsFeasible, plan.WorkersNeeded));
        Assert.Equal([0, 0], plan.Classes.Select(c => c.BestWait));
        AssertNear(nearestA, plan.Classes[0].NearestTarget, 1e-3);
        AssertNear(nearestB, plan.Classes[1].NearestTarget, 1e-3);
    }

    [Fact]
    public void On_a_trace_of_six_classes_the_simulated_edge_is_near_the_theorys()
    {
        ClassTraffic[] traffic = [.. "abcdef".Select((name, i) => Poisson($"{name}", 0.1 * (i + 1), 1.0 / (i + 1)))];
        var options = Configure(PolicyKind.Adaptive, 0.3, 0.35, 0.4, 0.45, 0.5, 50);
        var generated = Workload.Generate(traffic, 20_000);

        var exact = Make(options, generated);
        var simulated = Make(options, AsTrace(options, generated));

        Assert.Equal([true, true, true, true, true, false], simulated.Classes.Select(c => c.IsInConflict));
        Assert.All(exact.Classes.Zip(simulated.Classes), c => AssertNear(c.First.NearestTarget, c.Second.NearestTarget, 0.15));
        AssertNear(exact.LoadGrowth!.Value, simulated.LoadGrowth, 0.1);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.001)]
    public void What_is_suggested_for_a_bursty_trace_is_met_with_no_job_lost(double? target)
    {
        var options = Configure(PolicyKind.Adaptive, target, target);
        options.Classes["a"].Capacity = 2;
        var trace = AsTrace(Configure(PolicyKind.Fifo, 1, 1), Workload.Generate([Poisson("a", 1, 0.1), ClassTraffic.OnOff("b", 1, JobSizes.Lognormal(Seconds(0.5), 2), Seconds(5), Seconds(20))], 4000));

        var plan = Make(options, trace);
        var result = Simulator.Run(plan.Suggestion!, trace);

        Assert.Equal(target is null, plan.IsFeasible);
        Assert.Equal(4000, result.Classes.Sum(c => c.Jobs));
        Assert.All(result.Classes, c => Assert.InRange(c.MeanWait / c.TargetWait!.Value, 0.2, 1));
    }

    [Theory]
    [InlineData(2, 6.353)]
    [InlineData(5, 1.963)]
    [InlineData(11, 2.228)]
    [InlineData(31, 3.335)]
    public void A_confidence_interval_follows_Students_t(int count, double margin) =>
        AssertNear(margin, Estimate.Of(Enumerable.Range(1, count).Select(i => (double)i)).Margin, 5e-4);

    private static Plan Make(WaitwiseOptions options, Workload workload) => new Planner(Settings.From(options), workload, default).Make();

    private static Workload AsTrace(WaitwiseOptions options, Workload workload) =>
        Workload.FromTrace(JobTrace.Create(Record(options, workload).Jobs.Select(job => new TraceJob(job.Arrival, job.ClassName, job.Size))));

    /// <summary>A fine grid of ways to share time between two levels, with the waits of the class served first and second.</summary>
    private static IEnumerable<(double Power, double First, double Second)> Blends() =>
        from x in CubicLevels
        from y in CubicLevels
        where x.Speed < y.Speed
        from step in Enumerable.Range(0, 2001)
        let mix = (Func<Func<double, double>, double>)(f => double.Lerp(f(x.Speed), f(y.Speed), step / 2000.0))
        select (mix(s => 8 * s * s), mix(s => 0.24 / (s * (s - 0.4))), mix(s => 0.24 / ((s - 0.4) * (s - 0.8))));
}
