using Waitwise.Nats.Consuming;

namespace Waitwise.Nats.Tests;

public sealed class BacklogShareTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 1)]
    [InlineData(100, 1)]
    [InlineData(4, 8)]
    public void A_node_that_takes_its_turn_among_n_counts_an_nth_of_the_backlog(int nodes, int batch)
    {
        var share = new BacklogShare(prefetch: batch);

        foreach (int number in Enumerable.Range(0, 20_000).Where(number => number / batch % nodes == 0))
        {
            share.AddDelivery((ulong)number + 1);
        }

        Assert.InRange(share.Of(10_000), 0.85 * 10_000 / nodes, 1.15 * 10_000 / nodes);
    }

    [Fact]
    public void Numbers_that_start_again_do_not_disturb_the_share()
    {
        var share = new BacklogShare(prefetch: 2);

        Array.ForEach<ulong>([1000UL, 1002, 1004, 1, 3], share.AddDelivery);

        Assert.Equal(50, share.Of(100));
    }
}
