using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>The policy's promises for jobs of a microsecond, of which it hears a hundred or so at a time.</summary>
public sealed class BriefJobTests
{
    private const double Size = 1e-6;

    [Theory]
    [InlineData(0.64, 1.58)]
    [InlineData(1.58, 0.64)]
    public void Meets_targets_that_no_fixed_order_meets(double a, double b)
    {
        // Each class brings 2,000 jobs at once every 5 ms. Under any order the two mean waits add up to 4 ms, and the first alone is 1 ms.
        var arrivals = Enumerable.Range(0, 40).Aggregate(new Arrivals(), (all, i) => all.Dump("a", 2000, Size, i * 0.005).Dump("b", 2000, Size, i * 0.005));

        var rig = Rig.Run(Targets(("a", a * 0.002), ("b", b * 0.002)), arrivals);

        rig.AssertWithinTargets();
        AssertBookedTogether(rig);
    }

    [Fact]
    public void Clients_that_fill_the_worker_are_an_overload_of_their_own_class_alone()
    {
        // By Little's law the 5,000 clients wait over 5 ms whatever the order, so their tighter target earns them nothing.
        var arrivals = new Arrivals().Dump("clients", 5000, Size, 0).Poisson("other", 0.2 / Size, Size, 0.2);

        var rig = new Rig(Targets(("clients", 0.002), ("other", 0.004)), arrivals).Resubmitting("clients", Size, 0.2).RunUntil(0.2);

        Assert.Equal((TargetStatus.Missed, MissReason.Overload, TargetStatus.Met), (rig["clients"].Status, rig["clients"].MissReason, rig["other"].Status));
        rig.AssertWithinTargets(from: 0.05, except: "clients");
        AssertBookedTogether(rig);
    }

    // Otherwise a frame has at most 32 jobs.
    private static void AssertBookedTogether(Rig rig) => Assert.InRange(rig.Scheduler.Frames, 1, rig.Started.Count / 64);
}
