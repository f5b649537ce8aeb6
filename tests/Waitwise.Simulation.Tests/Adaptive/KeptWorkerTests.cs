using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>Four workers serve a quick job every other second, and two classes of jobs that take a minute.</summary>
public sealed class KeptWorkerTests
{
    private const double Span = 120_000;

    [Theory]
    [InlineData(null, 120.0)]
    [InlineData(99.0, 120.0)]
    [InlineData(null, null)]
    public void A_worker_is_kept_for_a_class_that_long_jobs_would_block(double? percentile, double? longTarget)
    {
        // Long jobs hold all four workers a fifth of the time. On three they wait 41 s, by Erlang's formula.
        var options = Options(0.25, longTarget).With(o => o.Classes["quick"].TargetPercentile = percentile);

        var rig = Rig.Run(options, Traffic(2.2));

        Assert.InRange(rig.Strain("quick"), 0, 1);
        Assert.InRange(rig.MeanWait("quick", from: Span / 4), 0, 0.05);
        Assert.InRange((rig.MeanWait("export") + rig.MeanWait("import")) / 2, 25, 60);
        Assert.NotEqual(0UL, rig.Scheduler.Policy.WorkerKeptFor);
        Assert.InRange(Rig.Run(options.With(o => o.Policy = PolicyKind.StrictPriority), Traffic(2.2)).MeanWait("quick"), 2.5, 5);
    }

    [Fact]
    public void None_is_kept_for_a_class_that_meets_its_target_without()
    {
        var rig = Rig.Run(Options(10, 120), Traffic(2.2));

        // On four workers the long jobs wait 8 s.
        Assert.InRange(rig.MeanWait("export"), 0, 14);
        Assert.Equal(0UL, rig.Scheduler.Policy.WorkerKeptFor);
    }

    [Theory]
    [InlineData(2.2, 20.0, 20)]
    [InlineData(3.4, 300.0, 300)]
    [InlineData(3.4, null, 600)]
    public void It_is_given_back_when_the_long_jobs_cannot_afford_it(double load, double? longTarget, double mostWait)
    {
        var rig = Rig.Run(Options(0.25, longTarget), Traffic(load));

        Assert.InRange(rig.MeanWait("export"), 0, mostWait);
        Assert.InRange(rig.MeanWait("import"), 0, mostWait);
    }

    [Fact]
    public void A_dump_of_long_jobs_leaves_a_worker_once_their_size_is_known()
    {
        var arrivals = new Arrivals().Poisson("quick", 0.5, 0.05, 5000).Dump("export", 300, 60, at: 100);

        var rig = Rig.Run(Options(0.25, null), arrivals);

        Assert.InRange(rig.MeanWait("quick", from: 500), 0, 0.01);
        Assert.Equal(300, rig.Started.Count(job => job.ClassName == "export"));
    }

    [Fact]
    public void A_reload_to_one_worker_holds_nobody_back()
    {
        var rig = new Rig(Options(0.25, 120), Traffic(2.2)).RunUntil(20_000);
        Assert.NotEqual(0UL, rig.Scheduler.Policy.WorkerKeptFor);

        rig.Reconfigure(Options(0.25, 120).With(o => o.Workers = 1));

        Assert.Equal(0UL, rig.Scheduler.Policy.HeldBack | rig.Scheduler.Policy.WorkerKeptFor);
    }

    private static WaitwiseOptions Options(double quick, double? slow) => Targets(("quick", quick), ("export", slow), ("import", slow)).With(o => o.Workers = 4);

    private static Arrivals Traffic(double load) =>
        new Arrivals().Poisson("quick", 0.5, 0.05, Span).Poisson("export", load / 120, 60, Span).Poisson("import", load / 120, 60, Span);
}
