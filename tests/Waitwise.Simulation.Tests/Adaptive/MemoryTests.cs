using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class MemoryTests
{
    private const double Hour = 3600;
    private const double Week = 7 * 24 * Hour;

    [Fact]
    public void A_quiet_week_does_not_buy_a_bad_hour()
    {
        // A week of credit would pay for the whole hour at the slowest level, where the waits are 1.2 s.
        var arrivals = new Arrivals().Poisson("a", 0.05, 0.4, Week).Poisson("b", 0.1, 0.2, Week)
            .Poisson("a", 1, 0.4, Week + Hour, from: Week).Poisson("b", 2, 0.2, Week + Hour, from: Week);

        var rig = Rig.Run(Targets(("a", 0.4), ("b", 0.5)).WithCubicLevels(), arrivals);

        rig.AssertWithinTargets(1.25, from: Week);
        rig.AssertWithinTargets(1.1, from: Week + (3000 / 3));
    }

    [Fact]
    public void A_bad_hour_does_not_spoil_the_hours_after_it()
    {
        // In the second hour the load is 0.97, and no order can meet the targets.
        var arrivals = Arrivals.Pair(5 * Hour).Poisson("a", 0.425, 0.4, 2 * Hour, from: Hour);

        var rig = Rig.Run(Targets(("a", 1), ("b", 1.9)), arrivals);

        Assert.InRange(rig.MeanWait("b", Hour, 2 * Hour), 2 * 1.9, double.MaxValue);
        rig.AssertWithinTargets(from: 2.25 * Hour);
    }

    [Fact]
    public void After_the_mix_changes_every_target_holds_and_old_credit_is_spent_sparingly()
    {
        // The classes swap their loads of 0.1 and 0.65. Load times wait then sums to 0.45, and the targets allow 0.54.
        var rigs = Enumerable.Range(1, 8).Select(seed => Rig.Run(
            Targets(("a", 0.68), ("b", 1)),
            new Arrivals(seed).Poisson("a", 0.5, 0.2, 5000).Poisson("b", 3.25, 0.2, 5000).Poisson("a", 3.25, 0.2, 6600, from: 5000).Poisson("b", 0.5, 0.2, 6600, from: 5000))).ToList();

        // Jobs 3,000 to 6,000 are too few for one run's mean to be steady.
        Assert.InRange(rigs.Average(rig => rig.MeanWait("a", from: 5800)), 0, 0.68);
        Assert.InRange(rigs.Average(rig => rig.MeanWait("b", from: 5800)), 0, 1.15);
        Assert.InRange(rigs.Average(rig => rig.MeanWait("b")), 0, 1);
    }
}
