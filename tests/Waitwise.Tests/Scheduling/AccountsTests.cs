using CsCheck;
using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Tests.Scheduling;

public class AccountsTests
{
    [Fact]
    public void Sums_stay_accurate_after_a_billion_jobs()
    {
        // The first term stands for 10^9 waits of 10 s. Beside it a plain double cannot see 0.1 us at all.
        var sum = default(CompensatedSum);
        sum.Add(1e10);

        for (int i = 0; i < 1_000_000; i++)
        {
            sum.Add(1e-7);
        }

        Assert.Equal(0.1, sum.Value - 1e10, tolerance: 2e-6);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e5)]
    public void Percentiles_are_within_their_stated_error_at_any_scale(double scale)
    {
        var random = new Random(7);
        double[] waits = [.. Enumerable.Range(0, 10_000).Select(i => i < 1000 ? 0 : -scale * Math.Log(random.NextDouble())).Order()];
        var histogram = new WaitHistogram();
        Array.ForEach(waits, histogram.Add);

        Assert.All([500, 5000, 9500, 9900, 10_000], rank => Assert.Equal(waits[rank - 1], histogram.Percentile(rank / 1e4), tolerance: waits[rank - 1] * 0.016));
    }

    [Fact]
    public void A_class_queue_behaves_as_a_list_under_any_additions_and_removals()
    {
        var random = new PCG(1, 42);
        var queue = EmptyQueue();
        List<(int Job, QueuePlace<int> Place)> list = [];
        for (int step = 1; step <= 40_000; step++)
        {
            bool growing = step / 1000 % 2 == 0;
            if (list.Count == 0 || random.Next(10) < (growing ? 7 : 2))
            {
                var place = queue.Add(step, step);
                place.Entry.Job = step;
                list.Add((step, place));
                continue;
            }

            int index = random.Next(4) == 0 ? 0 : (int)random.Next((uint)list.Count);
            Assert.Equal((list[0].Job, list[index].Job), (queue.Head.Entry.Job, list[index].Place.Entry.Job));
            queue.Remove(list[index].Place, keepSpare: true);
            list.RemoveAt(index);
            Assert.True(list.Count == 0 || index > 0 || queue.Class.HeadSequence == list[0].Job);
        }
    }

    [Fact]
    public void Spare_chunks_shrink_to_what_recent_backlogs_needed()
    {
        var pool = new ChunkPool<int>();
        int SparesAfterBacklog(int chunks)
        {
            Enumerable.Range(0, chunks).Select(_ => pool.Rent()).ToList().ForEach(pool.Return);
            pool.Trim(all: false);
            return pool.Count;
        }

        Assert.Equal([100, 100, 3, 0], [SparesAfterBacklog(100), SparesAfterBacklog(100), SparesAfterBacklog(3), SparesAfterBacklog(0)]);
    }

    [Fact]
    public void Jobs_removed_behind_a_waiting_one_leave_no_chunks_behind()
    {
        var queue = EmptyQueue();
        queue.Add(0, 1);
        var places = Enumerable.Range(2, 100_000).Select(i => queue.Add(i, i)).ToList();

        places.ForEach(place => queue.Remove(place, keepSpare: false));

        Assert.Null(queue.Head.Chunk.Next);
    }

    private static ClassQueue<int> EmptyQueue()
    {
        var options = new WaitwiseOptions();
        options.AddClass("a");
        var state = new QueueState(Settings.From(options), new FaultLog());
        return new ClassQueue<int>(state.ClassArray[0], state, new ChunkPool<int>());
    }
}
