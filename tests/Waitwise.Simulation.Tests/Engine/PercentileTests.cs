using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

public class PercentileTests
{
    [Theory]
    [InlineData(0.5, 0.5)]
    [InlineData(0.5, 4)]
    [InlineData(0.8, 5)]
    public void In_MM1_the_share_of_waits_over_a_time_falls_exponentially(double load, double time)
    {
        var result = Simulator.Run(WithPercentile(90, time), Workload.Generate([Poisson("a", load, 1)], 500_000))["a"];

        double late = load * Math.Exp(-(1 - load) * time);
        AssertNear(late, 1 - result.WithinTarget, 0.03);
        Assert.Equal(late < 0.1, result.MeetsTarget);
    }

    [Fact]
    public void A_wait_of_just_the_target_is_in_time_and_a_share_of_just_the_percentile_meets_it()
    {
        // 0.1 + 0.2 - 0.1 is a little over 0.2 in binary. One job of the thousand is late.
        TraceJob[] jobs = [new(0.1, "a", 0.2), new(0.1, "a", 0.2), new(0.1, "a", 0.2), .. Enumerable.Range(1, 997).Select(i => new TraceJob(i, "a", 0.1))];

        var (result, _) = Record(WithPercentile(99.9, 0.2), jobs);

        Assert.Equal((0.999, true), (result["a"].WithinTarget, result.MeetsTargets));
        Assert.EndsWith("99.9% within 200ms (target 99.9%)", result.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_job_that_expires_is_late_even_before_the_target()
    {
        var options = WithPercentile(90, 10);
        options.Classes["a"].MaxWait = Seconds(1);

        var (result, _) = Record(options, new(0, "a", 5), new(0, "a", 5), new(0, "a", 5), new(6, "a", 1));

        Assert.Equal((0.5, false), (result["a"].WithinTarget, result.MeetsTargets));
    }

    [Fact]
    public void Every_class_with_a_target_has_a_share_and_a_best_effort_class_has_none()
    {
        var (result, _) = Record(Configure(PolicyKind.Fifo, 1, 1, null), new(0, "a", 2), new(0, "a", 2), new(0, "c", 2));

        Assert.Equal([0.5, 1, null], result.Classes.Select(c => c.WithinTarget));
    }

    private static WaitwiseOptions WithPercentile(double percentile, double target)
    {
        var options = Configure(PolicyKind.Fifo, target);
        options.Classes["a"].TargetPercentile = percentile;
        return options;
    }
}
