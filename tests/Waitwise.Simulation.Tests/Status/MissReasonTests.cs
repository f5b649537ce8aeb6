using Waitwise.Simulation.Tests.Adaptive;
using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Status;

public sealed class MissReasonTests
{
    [Theory]
    [InlineData(PolicyKind.Adaptive)]
    [InlineData(PolicyKind.Fifo)]
    public void Targets_that_fit_one_at_a_time_but_not_together_are_a_conflict(PolicyKind policy)
    {
        // Either class would wait 0.4 s if it were served first, but the two waits add up to 2.4 s.
        var rig = Rig.Run(Targets(("a", 0.7), ("b", 0.7)).With(o => o.Policy = policy), Arrivals.Pair(5000));

        AssertConflict(rig);
    }

    [Fact]
    public void Best_effort_work_that_fills_the_worker_is_no_overload()
    {
        var rig = new Rig(Targets(("a", 0.7), ("b", 0.7), ("spare", null)), Arrivals.Pair(2000).Dump("spare", 10_000, 0.1, at: 0)).RunUntil(2000);

        AssertConflict(rig);
        Assert.Equal((TargetStatus.NoTarget, MissReason.None), (rig["spare"].Status, rig["spare"].MissReason));
    }

    [Fact]
    public void More_work_than_the_worker_can_do_is_an_overload_of_the_class_that_brings_it()
    {
        var rig = new Rig(Targets(("a", 2), ("b", 2)), Arrivals.Pair(3000).Poisson("a", 1.7, 0.4, 3000, from: 1000)).RunUntil(3000);

        AssertMissed(MissReason.Overload, rig["a"]);
        Assert.Equal(TargetStatus.Met, rig["b"].Status);
    }

    [Fact]
    public void A_class_that_outgrows_its_cap_is_overloaded_although_workers_are_free()
    {
        var options = Targets(("a", 2)).With(o => (o.Workers, o.Classes["a"].MaxWorkers) = (4, 1));

        AssertMissed(MissReason.Overload, new Rig(options, new Arrivals().Poisson("a", 1.5, 1, 1000)).RunUntil(1000)["a"]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Long_jobs_that_hold_the_workers_are_blocking(int workers)
    {
        var arrivals = new Arrivals().Poisson("quick", 1, 0.001, 5000).Poisson("slow", 0.05 * workers, 10, 5000, sameSize: true);

        var rig = Rig.Run(Targets(("quick", 0.1), ("slow", 100)).With(o => o.Workers = workers), arrivals);

        AssertMissed(MissReason.Blocking, rig["quick"]);
        Assert.Equal(TargetStatus.Met, rig["slow"].Status);
    }

    [Fact]
    public void A_job_that_has_not_ended_yet_already_counts_as_blocking()
    {
        var arrivals = new Arrivals().Dump("slow", 1, 1000, at: 0).Poisson("quick", 1, 0.001, 100);

        AssertMissed(MissReason.Blocking, new Rig(Targets(("quick", 0.1), ("slow", null)), arrivals).RunUntil(100)["quick"]);
    }

    [Fact]
    public void A_job_that_hangs_in_a_capped_class_is_blocking_although_workers_are_free()
    {
        var options = Targets(("a", 1)).With(o => o.Workers = 4).With(o => o.Classes["a"].MaxWorkers = 1);
        var arrivals = new Arrivals().Dump("a", 1, 1000, at: 0).Poisson("a", 1, 0.001, 100);

        AssertMissed(MissReason.Blocking, new Rig(options, arrivals).RunUntil(100)["a"]);
    }

    [Theory]
    [InlineData(PolicyKind.Adaptive, true)]
    [InlineData(PolicyKind.StrictPriority, false)]
    public void The_snapshot_shows_when_blocking_has_led_the_policy_to_keep_a_worker(PolicyKind policy, bool isKept)
    {
        var options = Targets(("quick", 0.1), ("slow", 600)).With(o => o.Workers = 4).With(o => o.Policy = policy);
        var rig = new Rig(options, new Arrivals().Poisson("quick", 2, 0.01, 20_000).Poisson("slow", 0.08, 30, 20_000));

        var looks = Enumerable.Range(10, 90).Select(step => (Quick: rig.RunUntil(200 * step)["quick"], Slow: rig["slow"])).ToList();

        Assert.Equal(isKept, looks.Any(look => look.Quick.IsWorkerKept));
        Assert.DoesNotContain(looks, look => look.Slow.IsWorkerKept);
    }

    [Fact]
    public void Percentile_targets_have_the_same_reasons()
    {
        // First in the order, 5% of either class would wait over about 1.6 s. Under FIFO a third do.
        var conflict = new Rig(Percentiles(("a", 2), ("b", 2)).With(o => o.Policy = PolicyKind.Fifo), Arrivals.Pair(5000));
        var overload = new Rig(Percentiles(("a", 2)), new Arrivals().Poisson("a", 1.2, 1, 2000));
        var blocking = new Rig(Percentiles(("a", 0.1), ("b", 100)), new Arrivals().Poisson("a", 1, 0.001, 5000).Poisson("b", 0.03, 10, 5000, sameSize: true));

        Assert.Equal(MissReason.Conflict, UsualReason(conflict, 5000));
        Assert.Equal(MissReason.Overload, UsualReason(overload, 2000));
        Assert.Equal(MissReason.Blocking, UsualReason(blocking, 5000));
    }

    [Fact]
    public void The_budget_wins_over_the_targets_and_is_named_as_the_reason()
    {
        // The targets need about 18 W.
        var rig = Rig.Run(Targets(("a", 0.15), ("b", 0.2)).WithCubicLevels().With(o => o.Power.BudgetWatts = 11), Arrivals.Pair(10_000));

        Assert.InRange(rig.MeanPower, 10.8, 11);
        AssertMissed(MissReason.Budget, rig["a"]);
        AssertMissed(MissReason.Budget, rig["b"]);
    }

    [Fact]
    public void A_flood_is_reported_while_it_lasts_and_forgotten_two_thousand_jobs_later()
    {
        // 200 s of work drains in about 1,000 s.
        var rig = new Rig(Targets(("a", 3), ("b", 3)), Arrivals.Pair(4000).Dump("a", 2000, 0.1, at: 1000));

        AssertMissed(MissReason.Overload, rig.RunUntil(1500)["a"]);
        Assert.Equal(TargetStatus.Met, rig.RunUntil(3300)["a"].Status);
    }

    [Fact]
    public void A_class_that_is_held_at_its_target_to_save_power_is_seldom_called_missed()
    {
        var rig = new Rig(Targets(("a", 0.3), ("b", 0.6)).WithCubicLevels(), Arrivals.Pair(25_000));

        int missed = Enumerable.Range(50, 200).Count(step => rig.RunUntil(100 * step)["b"].Status == TargetStatus.Missed);

        Assert.InRange(missed, 0, 10);
    }

    private static WaitwiseOptions Percentiles(params (string Name, double? Seconds)[] classes) =>
        Targets(classes).With(o => Array.ForEach(classes, c => o.Classes[c.Name].TargetPercentile = 95));

    private static MissReason UsualReason(Rig rig, int until) =>
        Enumerable.Range(1, 50).CountBy(step => rig.RunUntil(step * until / 50)["a"].MissReason).MaxBy(reason => reason.Value).Key;

    // Which of the two takes the miss is the policy's choice.
    private static void AssertConflict(Rig rig) =>
        Assert.Equal([MissReason.Conflict], new[] { rig["a"], rig["b"] }.Where(c => c.Status == TargetStatus.Missed).Select(c => c.MissReason).Distinct());

    private static void AssertMissed(MissReason reason, ClassSnapshot jobClass) =>
        Assert.Equal((TargetStatus.Missed, reason), (jobClass.Status, jobClass.MissReason));
}
