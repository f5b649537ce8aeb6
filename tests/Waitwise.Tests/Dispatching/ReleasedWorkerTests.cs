namespace Waitwise.Tests.Dispatching;

public class ReleasedWorkerTests
{
    [Fact]
    public async Task A_job_that_gives_up_the_only_worker_can_fan_out_and_queue_a_batch_larger_than_its_class()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 2);

        int sum = await rig.Jobs.RunAsync("slow", async token =>
        {
            Assert.True(JobContext.ReleaseWorker());
            Assert.False(JobContext.ReleaseWorker());
            for (int i = 0; i < 50; i++)
            {
                await rig.Jobs.EnqueueAsync("fast", rig.Mark($"{i}"), token);
            }

            return (await Task.WhenAll(Enumerable.Range(1, 10).Select(n => rig.Jobs.RunAsync("fast", _ => Task.FromResult(n), token)))).Sum();
        }).WaitAsync(Rig.Patience);

        Assert.Equal(55, sum);
        Assert.Equal(Enumerable.Range(0, 50).Select(i => $"{i}"), rig.Ran);
        Assert.False(JobContext.ReleaseWorker());
    }

    [Fact]
    public async Task Its_run_time_and_timeout_end_at_the_release_but_its_outcome_is_still_its_own()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["slow"].RunTimeout = TimeSpan.FromSeconds(1));
        var gate = new Gate();
        var job = rig.Jobs.RunAsync("slow", token =>
        {
            rig.Advance(300);
            JobContext.ReleaseWorker();
            return gate.RunAsync(token);
        });
        var token = await gate.Started;

        rig.Advance(60_000);
        Assert.False(token.IsCancellationRequested);
        Assert.Equal((0, 0, 0), (rig["slow"].Running, rig["slow"].Stuck, rig["slow"].Completed));
        gate.Fail(new IOException());

        await Assert.ThrowsAsync<IOException>(() => job);
        Assert.Equal((1, TimeSpan.FromMilliseconds(300)), (rig["slow"].Failed, rig.Jobs.GetSnapshot().BusyTime));
    }

    [Fact]
    public async Task Many_can_run_at_once_and_a_stop_still_finds_each_after_spare_workers_have_been_let_go()
    {
        await using var rig = await Rig.StartAsync();
        var gates = Enumerable.Range(0, 20).Select(_ => new Gate()).ToList();
        gates.ForEach(gate => gate.Done = rig.Jobs.RunAsync("fast", token =>
        {
            JobContext.ReleaseWorker();
            return gate.RunAsync(token);
        }));
        await Task.WhenAll(gates.Select(gate => gate.Started));

        await Task.WhenAll(gates.Where((_, i) => i % 2 == 0).Select(gate => gate.OpenAsync()));
        rig.Advance(1000);
        await gates[5].OpenAsync();
        await rig.Run("slow");
        await rig.StopAsync(new CancellationToken(canceled: true));

        Assert.Equal((11, 9), (rig["fast"].Completed, rig["fast"].Cancelled));
    }

    [Fact]
    public async Task Its_children_hold_workers_and_so_may_not_await_others()
    {
        await using var rig = await Rig.StartAsync();

        await Assert.ThrowsAsync<InvalidOperationException>(() => rig.Jobs.RunAsync("slow", token =>
        {
            JobContext.ReleaseWorker();
            return rig.Jobs.RunAsync("fast", inner => rig.Run("fast", token: inner), token);
        }));
    }

    [Fact]
    public async Task A_stop_lets_it_finish_a_batch_that_is_half_queued()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1);
        var gate = new Gate();
        var inLine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var job = rig.Jobs.RunAsync("slow", async token =>
        {
            JobContext.ReleaseWorker();
            await rig.Jobs.EnqueueAsync("fast", gate.RunAsync, token);
            await rig.Jobs.EnqueueAsync("fast", rig.Mark("1"), token);
            var second = rig.Jobs.EnqueueAsync("fast", rig.Mark("2"), token);
            inLine.SetResult();
            await second;
            await rig.Run("fast", "3", token);
        });
        await inLine.Task.WaitAsync(Rig.Patience);

        var stopping = rig.StopAsync();
        await gate.OpenAsync();
        await stopping;

        Assert.True(job.IsCompletedSuccessfully);
        Assert.Equal(["1", "2", "3"], rig.Ran);
    }
}
