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
        Rig Capped(int? cap) => Rig.Run(Targets(("quick", 0.05), ("slow", 10_000)).With(o => (o.Workers, o.Classes["slow"].MaxWorkers) = (3, cap)), arrivals);

        var rig = Capped(2);

        rig.AssertWithinTargets();

        // Two at a time, the jobs start at 0, 20, ... 2,980 s.
        Assert.Equal(1490, rig.MeanWait("slow"), tolerance: 1.0);
        Assert.InRange(Capped(null).MeanWait("quick"), 5, 20);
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
