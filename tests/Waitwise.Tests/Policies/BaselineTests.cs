namespace Waitwise.Tests.Policies;

public class BaselineTests
{
    // b and c come at 0 s with targets of 3 s and none; at 2.5 s come b, then a with a target of 1 s. Deadlines: 3, never, 5.5, 3.5.
    [Theory]
    [InlineData(PolicyKind.Fifo, "cbba")]
    [InlineData(PolicyKind.StrictPriority, "abbc")]
    [InlineData(PolicyKind.EarliestDeadline, "babc")]
    public void Each_baseline_serves_in_its_own_order(PolicyKind policy, string expected)
    {
        var bench = new Bench(policy, AddClasses);
        bench.Arrive('c', 1);
        bench.Arrive('b', 1);
        bench.Idle(2.5);

        Assert.Equal(expected, bench.Frame(('b', 1), ('a', 1)));
    }

    [Fact]
    public void Weighted_draws_in_inverse_proportion_to_the_targets()
    {
        var bench = new Bench(PolicyKind.Weighted, AddClasses);

        var orders = Enumerable.Range(0, 4000).Select(_ => bench.Frame(('c', 1), ('b', 1), ('a', 1))).CountBy(order => order).ToDictionary();

        // a goes first with probability 1 / (1 + 1/3); the binomial's standard deviation is 27.
        Assert.Equal(["abc", "bac"], orders.Keys.Order());
        Assert.InRange(orders["abc"], 3000 - 110, 3000 + 110);
    }

    private static void AddClasses(WaitwiseOptions options)
    {
        options.AddClass("a", TimeSpan.FromSeconds(1));
        options.AddClass("b", TimeSpan.FromSeconds(3));
        options.AddClass("c");
    }
}
