using Waitwise.Dispatching;

namespace Waitwise.Tests.Dispatching;

public class LatchTests
{
    private Latch _latch;

    [Fact]
    public void Threads_hold_it_one_at_a_time_even_after_an_owner_has_entered_it_again()
    {
        long count = 0;
        void Count(Collision onCollision)
        {
            for (int i = 0; i < 20_000; i++)
            {
                using (_latch.Enter(onCollision))
                {
                    long before = count;
                    _latch.Enter().Dispose();
                    Thread.SpinWait(i % 1000 == 0 ? 5000 : 1);
                    count = before + 1;
                }
            }
        }

        var threads = Enumerable.Range(0, 6).Select(i => new Thread(() => Count((Collision)(i % 3)))).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());

        Assert.Equal(120_000, count);
    }

    [Fact]
    public void Trying_it_fails_while_anybody_holds_it_and_leaves_it_held()
    {
        Assert.True(_latch.TryEnter(out var scope));
        Assert.False(_latch.TryEnter(out _));
        Assert.False(_latch.TryEnter(out _));

        scope.Dispose();

        Assert.True(_latch.TryEnter(out _));
    }
}
