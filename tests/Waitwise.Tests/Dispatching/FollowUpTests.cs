namespace Waitwise.Tests.Dispatching;

public class FollowUpTests
{
    [Fact]
    public async Task Follow_ups_that_jobs_submit_during_a_stop_run()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        for (int i = 0; i < 20; i++)
        {
            await rig.Jobs.EnqueueAsync("slow", token => rig.Jobs.EnqueueAsync("fast", rig.Mark("follow-up"), token));
        }

        var stopping = rig.StopAsync();
        Assert.False(rig.Try("fast", "outsider"));
        await gate.OpenAsync();
        await stopping;

        Assert.Equal(Enumerable.Repeat("follow-up", 20), rig.Ran);
        Assert.Empty(rig.Failures);
    }

    [Fact]
    public async Task A_job_that_resubmits_itself_for_ever_is_handed_back_and_does_not_hold_the_stop_up()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        ValueTask Again(int round, CancellationToken token)
        {
            Assert.True(rig.Jobs.TryEnqueue("fast", round + 1, Again));
            return default;
        }

        rig.Jobs.TryEnqueue("fast", 0, Again);
        var stopping = rig.StopAsync();
        await gate.OpenAsync();
        await stopping;

        Assert.Equal(2, Assert.Single(rig.HandedBack).State);
        Assert.Equal((3, 2, 1), (rig["fast"].Accepted, rig["fast"].Completed, rig["fast"].HandedBack));
    }

    [Fact]
    public async Task Jobs_that_await_each_other_without_end_do_not_hold_it_up_either()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        Task Nest(CancellationToken token)
        {
            JobContext.ReleaseWorker();
            return rig.Jobs.RunAsync("fast", Nest, token);
        }

        var outermost = rig.Jobs.RunAsync("fast", Nest);
        var stopping = rig.StopAsync();
        await gate.OpenAsync();
        await stopping;

        await Assert.ThrowsAsync<DispatcherStoppedException>(() => outermost);
    }
}
