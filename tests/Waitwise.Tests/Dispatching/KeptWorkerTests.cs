namespace Waitwise.Tests.Dispatching;

public class KeptWorkerTests
{
    private const double LongJob = 500;

    [Fact]
    public async Task A_job_that_is_held_back_starts_once_the_running_one_has_taken_ten_times_the_mean()
    {
        await using var rig = await StartKeepingAsync();
        using var endless = await rig.Jobs.AcquireAsync("spare");
        var sibling = rig.Run("spare");

        rig.Advance(9 * LongJob);
        Assert.Equal(1, rig["spare"].Waiting);
        rig.Advance(3 * LongJob);

        Assert.Equal(0, rig["spare"].Waiting);
        await sibling;
    }

    [Fact]
    public async Task A_stop_keeps_no_worker_for_jobs_that_it_would_refuse()
    {
        await using var rig = await StartKeepingAsync();
        var running = await rig.Jobs.AcquireAsync("spare");
        var held = rig.Run("spare");
        Assert.Null(rig.Jobs.TryAcquire("spare"));

        var stop = rig.StopAsync();

        await held;
        running.Dispose();
        await stop;
    }

    [Fact]
    public async Task A_limiter_offers_the_kept_worker_only_to_the_class_that_may_take_it()
    {
        await using var rig = await StartKeepingAsync();
        using var running = await rig.Jobs.AcquireAsync("spare");
        using var tight = rig.Jobs.AsRateLimiter("fast");
        using var loose = rig.Jobs.AsRateLimiter("spare");

        Assert.Equal(1, tight.GetStatistics()!.CurrentAvailablePermits);
        Assert.Equal(0, loose.GetStatistics()!.CurrentAvailablePermits);
    }

    // Long jobs take both workers and a tight one waits for them, until the policy has learned to prevent that.
    private static async Task<Rig> StartKeepingAsync()
    {
        var rig = await Rig.StartAsync(options =>
        {
            options.Policy = PolicyKind.Adaptive;
            options.Workers = 2;
        });
        for (int round = 0; round < 100 && !rig["fast"].IsWorkerKept; round++)
        {
            var first = rig.Jobs.TryAcquire("spare");
            var second = rig.Jobs.TryAcquire("spare");
            var tight = rig.Jobs.AcquireAsync("fast");
            rig.Advance(LongJob);
            first?.Dispose();
            second?.Dispose();
            (await tight).Dispose();
            rig.Advance(10 * LongJob);
        }

        Assert.True(rig["fast"].IsWorkerKept);
        return rig;
    }
}
