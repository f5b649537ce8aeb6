namespace Waitwise.Tests.Dispatching;

// The thread pool's minimum belongs to the whole process.
[Collection<Alone>]
public class WorkerCountTests
{
    [Fact]
    public async Task More_workers_start_waiting_jobs_at_once_and_fewer_let_running_ones_finish()
    {
        await using var rig = await Rig.StartAsync();
        Gate[] gates = [new(), new(), new(), new()];
        Array.ForEach(gates, gate => gate.Done = rig.Jobs.RunAsync("fast", gate.RunAsync));

        rig.Reload(("Workers", "3"));
        await Task.WhenAll(gates[..3].Select(gate => gate.Started));
        rig.Reload(("Workers", "1"));
        await gates[0].OpenAsync();
        await gates[1].OpenAsync();

        Assert.Equal((1, 1, 1), (rig.Jobs.GetSnapshot().Workers, rig["fast"].Running, rig["fast"].Waiting));
        await gates[2].OpenAsync();
        await gates[3].Started;
        await gates[3].OpenAsync();
        Assert.Equal(4, rig["fast"].Completed);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Jobs_that_block_their_threads_all_run_together_and_leave_threads_for_the_host(bool afterAnAwait)
    {
        // By itself the pool adds about a thread a second, so it could not start these within the test's patience.
        const int Workers = 250;
        ThreadPool.GetMinThreads(out int before, out _);
        using var started = new CountdownEvent(Workers);
        using var release = new ManualResetEventSlim();
        var allStarted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await using (var rig = await Rig.StartAsync(o => o.Workers = Workers))
        {
            var jobs = Task.WhenAll(Enumerable.Range(0, Workers).Select(_ => rig.Jobs.RunAsync("fast", async _ =>
            {
                await Task.CompletedTask.ConfigureAwait(afterAnAwait ? ConfigureAwaitOptions.ForceYielding : ConfigureAwaitOptions.None);
                if (started.Signal())
                {
                    allStarted.SetResult();
                }

                Assert.True(release.Wait(Rig.Patience, CancellationToken.None));
            })));

            await allStarted.Task;
            await Task.Run(release.Set);
            await jobs;
        }

        ThreadPool.GetMinThreads(out int after, out _);
        Assert.InRange(after, 0, before + (Workers / 2));
    }

    [Fact]
    public async Task The_snapshot_names_the_job_that_has_run_longest()
    {
        await using var rig = await Rig.StartAsync(o => o.Workers = 3);
        await rig.HoldAsync("fast");
        rig.Advance(700);
        var gate = new Gate();
        rig.Jobs.TryEnqueue("slow", gate, static (gate, token) => gate.RunAsync(token));
        await gate.Started;
        using var lease = await rig.Jobs.AcquireAsync("fast");

        Assert.Equal(("Gate.RunAsync", TimeSpan.FromMilliseconds(700)), (rig["fast"].LongestRunningJob, rig["fast"].LongestRun));
        Assert.Equal($"{nameof(WorkerCountTests)}.{nameof(The_snapshot_names_the_job_that_has_run_longest)}", rig["slow"].LongestRunningJob);
    }
}
