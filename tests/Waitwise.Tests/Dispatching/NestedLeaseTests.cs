namespace Waitwise.Tests.Dispatching;

/// <summary>A job that enters a lease is still itself afterwards.</summary>
public class NestedLeaseTests
{
    [Fact]
    public async Task A_job_keeps_its_context_and_its_guard_after_a_lease_of_another_dispatcher()
    {
        await using var rig = await Rig.StartAsync();
        await using var other = await Rig.StartAsync();

        await rig.Jobs.RunAsync("slow", async token =>
        {
            using (var lease = await other.Jobs.AcquireAsync("fast", token))
            {
                lease.Enter();
                Assert.Equal("fast", JobContext.Current?.ClassName);
            }

            Assert.Equal("slow", JobContext.Current?.ClassName);
            await Assert.ThrowsAsync<InvalidOperationException>(() => rig.Run("fast"));
            Assert.True(JobContext.ReleaseWorker());
        }).WaitAsync(Rig.Patience);
    }

    [Fact]
    public async Task A_job_that_gave_up_its_worker_can_submit_a_follow_up_after_a_lease()
    {
        await using var rig = await Rig.StartAsync();
        var gate = new Gate();
        gate.Done = rig.Jobs.RunAsync("slow", async token =>
        {
            JobContext.ReleaseWorker();
            await gate.RunAsync(token);
            using (var lease = await rig.Jobs.AcquireAsync("fast", token))
            {
                lease.Enter();
            }

            Assert.True(rig.Try("fast", "follow-up"));
        });
        await gate.Started;

        var stop = rig.StopAsync();
        await gate.OpenAsync();
        await stop;

        Assert.Equal(["follow-up"], rig.Ran);
    }

    [Fact]
    public async Task A_job_that_gave_up_its_worker_is_told_that_it_cannot_wait_for_its_own_end()
    {
        var options = new WaitwiseOptions();
        options.AddClass("any");
        var jobs = JobDispatcher.Start(options);

        var job = jobs.RunAsync("any", async _ =>
        {
            JobContext.ReleaseWorker();
            await jobs.DisposeAsync();
        });

        await Assert.ThrowsAsync<InvalidOperationException>(() => job.WaitAsync(Rig.Patience));
        await jobs.DisposeAsync();
    }
}
