namespace Waitwise.Tests.Dispatching;

/// <summary>Each job moves the fake clock on by a microsecond, which is brief enough for the default policy to book jobs together.</summary>
public class BriefJobTests
{
    private const int Jobs = 2000;
    private static readonly TimeSpan Size = TimeSpan.FromMicroseconds(1);

    [Fact]
    public async Task A_snapshot_taken_among_them_counts_every_job_so_far()
    {
        await using var rig = new Rig(options => options.Policy = PolicyKind.Adaptive);
        DispatcherSnapshot? snapshot = null;
        Queue(rig, job => snapshot = job == 1001 ? rig.Jobs.GetSnapshot() : snapshot);

        await rig.Host.StartAsync();
        await rig.DrainAsync();

        // The jobs that have started waited 0, 1, ... 1000 µs.
        var slow = snapshot!["slow"];
        Assert.Equal((Jobs, 1000, 1, 999), (slow.Accepted, slow.Completed, slow.Running, slow.Waiting));
        Assert.Equal((500 * Size, 1000 * Size), (slow.MeanWait, snapshot.BusyTime));
        Assert.InRange(snapshot.Frames, 1, 1000 / 64);
    }

    [Fact]
    public async Task An_urgent_job_goes_next()
    {
        await using var rig = new Rig(options => options.Policy = PolicyKind.Adaptive);
        Queue(rig, job =>
        {
            rig.Ran.Enqueue($"{job}");
            Assert.True(job != 150 || rig.Try("fast", "urgent"));
        });

        await rig.Host.StartAsync();
        await rig.DrainAsync();

        Assert.Equal(["150", "urgent", "151"], rig.Ran.Skip(149).Take(3));
    }

    [Fact]
    public async Task Leases_that_find_the_worker_free_are_all_counted()
    {
        await using var rig = await Rig.StartAsync(options => options.Policy = PolicyKind.Adaptive);
        for (int i = 0; i < Jobs; i++)
        {
            using (await rig.Jobs.AcquireAsync("slow"))
            {
                rig.Clock.Advance(Size);
            }

            rig.Clock.Advance(Size);
        }

        rig.Advance(5000);

        var snapshot = rig.Jobs.GetSnapshot();
        Assert.Equal((Jobs, TimeSpan.Zero, Jobs * Size), (snapshot["slow"].Completed, snapshot["slow"].MeanWait, snapshot.BusyTime));
        Assert.InRange(snapshot.Frames, 1, Jobs / 16);
    }

    private static void Queue(Rig rig, Action<int> work)
    {
        foreach (int number in Enumerable.Range(1, Jobs))
        {
            Assert.True(rig.Jobs.TryEnqueue("slow", number, (job, _) =>
            {
                work(job);
                rig.Clock.Advance(Size);
                return ValueTask.CompletedTask;
            }));
        }
    }
}
