using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>
/// With c workers and one exponential size S, Cobham's formula gives the k-th class in a strict order the
/// mean wait C·S / c / ((1 − σ[k−1])(1 − σ[k])), where C is Erlang's chance of waiting and σ sums the loads.
/// </summary>
public sealed class SeveralWorkersTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(8)]
    public void A_class_with_a_target_and_one_without_wait_as_the_MMc_priority_formula_says(int workers)
    {
        var result = Run(Targets(("a", 100), ("b", null)), workers);

        double residual = ErlangC(workers, 0.75) / workers;
        Assert.Equal(1, result["a"].MeanWait.TotalSeconds / (residual / (1 - 0.375)), tolerance: 0.04);
        Assert.Equal(1, result["b"].MeanWait.TotalSeconds / (residual / ((1 - 0.375) * (1 - 0.75))), tolerance: 0.07);
    }

    [Fact]
    public void Targets_between_the_two_strict_orders_are_met()
    {
        double first = ErlangC(4, 0.75) / 4 / (1 - 0.375);
        double last = first / (1 - 0.75);

        var result = Run(Targets(("a", 1.1 * ((0.7 * first) + (0.3 * last))), ("b", 1.1 * ((0.3 * first) + (0.7 * last)))), 4);

        Assert.True(result.MeetsTargets, result.ToString());
    }

    [Fact]
    public void A_cap_keeps_long_jobs_from_taking_every_worker()
    {
        var arrivals = new Arrivals().Poisson("quick", 2, 0.01, 2000).Dump("slow", 300, 20, at: 0);
        var options = Targets(("quick", 0.05), ("slow", 10_000)).With(o => (o.Workers, o.Policy) = (3, PolicyKind.StrictPriority));
        Rig Capped(int? cap) => Rig.Run(options.With(o => o.Classes["slow"].MaxWorkers = cap), arrivals);

        var rig = Capped(2);

        rig.AssertWithinTargets();

        // Two at a time, the jobs start at 0, 20, ... 2,980 s.
        Assert.Equal(1490, rig.MeanWait("slow"), tolerance: 1.0);
        Assert.InRange(Capped(null).MeanWait("quick"), 5, 20);
    }

    [Fact]
    public void Trials_of_a_very_slow_level_do_not_break_the_target_of_many_workers()
    {
        // At the top level the mean wait is C·S / (c − load), and the target is twice that.
        double target = 2 * ErlangC(16, 0.8) / (16 - 12.8);
        var options = Targets(("a", target)).WithLevels(new("crawl", 0.1, 0.02), new("full", 1, 1)).With(o => o.Workers = 16);

        Rig.Run(options, new Arrivals().Poisson("a", 12.8, 1, 5000)).AssertWithinTargets(1.05);
    }

    [Fact]
    public void The_level_rises_as_the_spare_workers_run_out_and_before_any_job_waits()
    {
        var rig = Rig.Run(Targets(("a", 0.002)).WithCubicLevels().With(o => o.Workers = 8), new Arrivals().Poisson("a", 5, 1, 10_000));

        // A job that follows others closely finds more workers busy than one that comes after a lull.
        var unqueued = rig.Started.Zip(rig.Started.Skip(6), (earlier, job) => (Gap: job.Arrival - earlier.Arrival, Job: job)).Where(x => x.Job.Wait == 0).ToList();
        double SpeedAfter(double least, double most) => unqueued.Where(x => x.Gap >= least && x.Gap < most).Average(x => x.Job.Level.Speed);
        Assert.InRange(SpeedAfter(0, 0.6) - SpeedAfter(2, 100), 0.2, 1);
        rig.AssertWithinTargets(1.05);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Several_workers_keep_using_levels_that_are_as_fast_as_declared(bool sameSize)
    {
        var rig = Rig.Run(Targets(("a", 1e-6)).WithCubicLevels().With(o => o.Workers = 4), new Arrivals().Poisson("a", 5, 1, 10_000, sameSize: sameSize));

        Assert.InRange(rig.ShareAt("x2", from: 1000), 0.9, 1);
    }

    private static SimulationResult Run(WaitwiseOptions options, int workers)
    {
        var traffic = options.Classes.Keys.Select(name => ClassTraffic.Poisson(name, 0.375 * workers, JobSizes.Exponential(TimeSpan.FromSeconds(1))));
        return Simulator.Run(options.With(o => o.Workers = workers), Workload.Generate(traffic, 400_000), null, TestContext.Current.CancellationToken);
    }

    private static double ErlangC(int workers, double utilization)
    {
        double offered = workers * utilization;
        double lost = Enumerable.Range(1, workers).Aggregate(1.0, (before, n) => offered * before / (n + (offered * before)));
        return lost / (1 - (utilization * (1 - lost)));
    }
}
