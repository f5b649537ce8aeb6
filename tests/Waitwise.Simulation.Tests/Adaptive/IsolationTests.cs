using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>The usual load is a half. The tightest class has most of the jobs, and the rare one under 1% of them.</summary>
public sealed class IsolationTests
{
    private const double Start = 300;

    [Theory]
    [InlineData("tight", 0.01)]
    [InlineData("tight", 0.1)]
    [InlineData("middle", 0.04)]
    [InlineData("loose", 0.01)]
    [InlineData("loose", 0.1)]
    [InlineData("rare", 0.01)]
    [InlineData("rare", 0.1)]
    public void A_dump_hurts_only_its_own_class_and_leaves_no_debt(string flooded, double size)
    {
        // 150 s of work drains in 300 s.
        var rig = new Rig(Options(), Usual(1000).Dump(flooded, (int)(150 / size), size, Start)).RunUntil(680);

        Assert.Equal(0, rig[flooded].Waiting, tolerance: 5.0);
        Assert.True(rig[flooded].Debt <= TimeSpan.Zero, $"The debt is {rig[flooded].Debt}.");
        rig.RunUntil(double.MaxValue).AssertWithinTargets(from: Start, to: 600, except: flooded);
        rig.AssertWithinTargets(from: 680);
    }

    [Theory]
    [InlineData("tight", 0.01)]
    [InlineData("tight", 0.1, 2)]
    [InlineData("middle", 0.04)]
    [InlineData("loose", 0.02)]
    [InlineData("loose", 0.1)]
    [InlineData("rare", 0.02)]
    [InlineData("rare", 0.1)]
    public void Under_a_sustained_overload_the_others_are_safe_and_the_swamped_class_gets_the_rest(string flooded, double size, double withOnset = 1.5)
    {
        // The load is 1.3 for 500 s, which leaves 150 s of work to drain in 300 s.
        var rig = Rig.Run(Options(), Usual(1500).Poisson(flooded, 0.8 / size, size, until: 800, from: Start));

        // A busy class whose jobs grow longer, and hardly more numerous, takes longest to tell from a burst.
        rig.AssertWithinTargets(withOnset, from: Start, to: 800, except: flooded);
        rig.AssertWithinTargets(from: Start + 100, to: 800, except: flooded);
        rig.AssertWithinTargets(from: 1200);
        Assert.InRange(rig.Started.Where(job => job.ClassName == flooded && job.Arrival + job.Wait is > 400 and < 800).Sum(job => job.Size), 0.45 * 400, 400);
    }

    [Theory]
    [InlineData("tight", 0.01, int.MaxValue)]
    [InlineData("tight", 0.01, 100)]
    [InlineData("loose", 0.1, int.MaxValue)]
    [InlineData("loose", 0.1, 300)]
    public void An_overload_from_the_first_job_on_is_contained_once_it_shows(string flooded, double size, int capacity)
    {
        var options = Options().With(o => o.Classes[flooded].Capacity = capacity);

        // The flooded class alone needs more than the worker. The tightest would otherwise be kept, as with any conflict.
        var rig = Rig.Run(options, Usual(700).Poisson(flooded, 1 / size, size, until: 700));

        rig.AssertWithinTargets(from: 400, except: flooded);
    }

    [Fact]
    public void Two_swamped_classes_share_what_the_rest_leave()
    {
        var rig = new Rig(Options(), Usual(700).Dump("tight", 5000, 0.05, Start).Dump("loose", 5000, 0.05, Start)).RunUntil(700);

        Assert.InRange(rig.MeanWait("middle", from: Start), 0, 0.5);
        Assert.All(rig.Started.Where(job => job.Arrival == Start).CountBy(job => job.ClassName), served => Assert.InRange(served.Value, 2500, 4000));
    }

    [Fact]
    public void A_backlog_in_a_broker_counts_as_the_class_s_own()
    {
        var rig = new Rig(Options(), Usual(400)).RunUntil(Start);
        var tight = Array.Find(rig.Scheduler.State.ClassArray, c => c.Name == "tight");
        Assert.NotEqual(3, rig["tight"].Rank);

        tight.RemoteBacklog = 100_000;

        Assert.Equal(3, rig.RunUntil(Start + 2)["tight"].Rank);
    }

    private static WaitwiseOptions Options() => Targets(("tight", 0.15), ("middle", 0.5), ("rare", 1), ("loose", 4));

    private static Arrivals Usual(double until) =>
        new Arrivals().Poisson("tight", 14, 0.01, until).Poisson("middle", 4, 0.04, until).Poisson("rare", 0.1, 0.05, until).Poisson("loose", 2, 0.1, until);
}
