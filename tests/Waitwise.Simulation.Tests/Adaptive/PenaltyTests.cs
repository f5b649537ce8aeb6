using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>The two classes have equal loads, so their waits have a fixed sum, and the least penalty is where the slopes are equal.</summary>
public sealed class PenaltyTests
{
    private static readonly Arrivals Traffic = Arrivals.Pair(30_000);

    [Fact]
    public void Quadratic_penalties_give_waits_in_inverse_proportion_to_their_weights()
    {
        var rig = Rig.Run(Targets(("a", null), ("b", null)).WithPenaltyWeights(1, 2), Traffic);

        Assert.Equal(2, rig.MeanWait("a") / rig.MeanWait("b"), tolerance: 0.1);
    }

    [Fact]
    public void Any_convex_penalties_settle_where_their_slopes_are_equal()
    {
        var options = Targets(("a", null), ("b", null));
        options.Classes["a"].Penalty = wait => 2 * wait;
        options.Classes["b"].Penalty = Math.Exp;

        Assert.Equal(Math.Log(2), Rig.Run(options, Traffic).MeanWait("b"), tolerance: 0.04);
    }

    [Fact]
    public void A_penalty_that_is_flat_and_then_infinite_acts_as_a_bound()
    {
        var options = Targets(("a", null), ("b", null));
        options.Classes["a"].PenaltyWeight = 1;
        options.Classes["b"].Penalty = wait => wait < 1 ? 0 : double.PositiveInfinity;

        Assert.Equal(1, Rig.Run(options, Traffic).MeanWait("b"), tolerance: 0.05);
    }

    [Theory]
    [InlineData(1, 4)]
    [InlineData(0, 1e6)]
    public void A_target_stops_a_penalty_from_pushing_its_class_any_further(double weightOfA, double weightOfB)
    {
        // Without its target, the first class would wait 1.92 s or more.
        var rig = Rig.Run(Targets(("a", 1.2), ("b", null)).WithPenaltyWeights(weightOfA, weightOfB), Traffic);

        Assert.InRange(rig.MeanWait("a"), 1.14, 1.206);
    }

    [Fact]
    public void A_budget_buys_less_penalty_than_the_fixed_level_that_spends_it()
    {
        // Speed 1.25 draws 0.8·10·1.25² = 12.5 W. Its waits add up to 0.8533 s, at best split 2 : 1, for a penalty of 0.2427.
        var options = Targets(("a", null), ("b", null)).WithPenaltyWeights(1, 2).WithCubicLevels().With(o => o.Power.BudgetWatts = 12.5);

        var rig = Rig.Run(options, Traffic);

        Assert.InRange(rig.MeanPower, 12.3, 12.5);
        Assert.InRange((Math.Pow(rig.MeanWait("a"), 2) / 2) + Math.Pow(rig.MeanWait("b"), 2), 0, 0.2427);
    }

    [Fact]
    public void With_penalties_and_nothing_to_hold_it_back_it_runs_at_the_fastest_level()
    {
        var rig = Rig.Run(Targets(("a", null), ("b", null)).WithPenaltyWeights(1, 2).WithCubicLevels(), Arrivals.Pair(2000));

        Assert.InRange(rig.ShareAt("x2"), 0.9, 1);
    }
}
