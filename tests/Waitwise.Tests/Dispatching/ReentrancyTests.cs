namespace Waitwise.Tests.Dispatching;

public class ReentrancyTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_job_that_awaits_its_own_dispatcher_fails_at_once_with_advice(bool awaited)
    {
        await using var rig = await Rig.StartAsync();
        List<Exception?> errors = [];
        async Task Misbehave(CancellationToken _)
        {
            errors.Add(await Record.ExceptionAsync(() => rig.Run("fast", token: default)));
            await Task.Yield();
            errors.Add(await Record.ExceptionAsync(() => Task.Run(() => rig.Run("fast", token: default), default)));
        }

        await (awaited ? rig.Jobs.RunAsync("slow", Misbehave) : rig.Jobs.EnqueueAsync("slow", Misbehave).AsTask());
        await rig.DrainAsync();

        Assert.Equal(2, errors.Count);
        Assert.All(errors, error => Assert.Contains("TryEnqueue", Assert.IsType<InvalidOperationException>(error).Message));
    }

    [Fact]
    public async Task A_job_may_enqueue_but_not_wait_for_room()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 2);

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => rig.Jobs.RunAsync("slow", async token =>
        {
            rig.Try("fast", "1");
            await rig.Jobs.EnqueueAsync("fast", rig.Mark("2"), token);
            await rig.Jobs.EnqueueAsync("fast", rig.Mark("3"), token);
        }));
        await rig.DrainAsync();

        Assert.Contains("raise the class's Capacity", error.Message);
        Assert.Equal(["1", "2"], rig.Ran);
    }

    [Fact]
    public async Task A_cycle_through_a_second_dispatcher_is_caught_too()
    {
        await using var first = await Rig.StartAsync();
        await using var second = await Rig.StartAsync();

        await first.Jobs.RunAsync("fast", token => second.Run("fast", "allowed", token));

        await Assert.ThrowsAsync<InvalidOperationException>(() =>
            first.Jobs.RunAsync("fast", token => second.Jobs.RunAsync("fast", inner => first.Run("fast", token: inner), token)));
    }

    [Fact]
    public async Task A_task_that_outlives_its_job_may_await_the_dispatcher_while_a_later_job_runs()
    {
        await using var rig = new Rig();
        var go = new TaskCompletionSource();
        var gate = new Gate();
        Task<Task> orphan = null!;
        rig.Jobs.TryEnqueue("fast", 0, (_, _) =>
        {
            orphan = go.Task.ContinueWith(_ => rig.Run("fast", "orphan", default), TaskScheduler.Default);
            return ValueTask.CompletedTask;
        });
        await rig.Jobs.EnqueueAsync("fast", gate.RunAsync);
        await rig.Host.StartAsync();
        await gate.Started;

        go.SetResult();
        var submitted = await orphan;
        await gate.OpenAsync();
        await submitted;

        Assert.Equal(["orphan"], rig.Ran);
    }

    [Fact]
    public async Task A_lease_joins_the_queue_without_waiting_for_a_policy_that_is_deciding()
    {
        var isDeciding = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var hasJoined = new ManualResetEventSlim();
        bool isArmed = false;
        bool sawJoin = false;
        await using var rig = await Rig.StartAsync(o => o.CustomPolicy = () => new ScriptedPolicy((_, plan) =>
        {
            plan.ValidFor = 0;
            if (isArmed && isDeciding.TrySetResult())
            {
                sawJoin = hasJoined.Wait(Rig.Patience);
            }
        }));
        var gate = await rig.HoldAsync();
        var first = rig.Run("fast", "first");
        isArmed = true;
        var opened = Task.Run(gate.OpenAsync);
        await isDeciding.Task;

        var second = rig.Jobs.AcquireAsync("fast").AsTask();
        hasJoined.Set();
        using var lease = await second.WaitAsync(Rig.Patience);
        await Task.WhenAll(opened, first);

        Assert.True(sawJoin);
        Assert.Equal(["first"], rig.Ran);
    }

    [Fact]
    public async Task A_callers_continuation_never_runs_on_the_workers_time()
    {
        await using var rig = new Rig(o => o.Classes["fast"].Capacity = 1);
        using var laterJobRan = new ManualResetEventSlim();
        Task<bool> Block(Task task) => task.ContinueWith(_ => laterJobRan.Wait(Rig.Patience), default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
        var afterResult = Block(rig.Jobs.RunAsync("fast", rig.Mark("")));
        var afterRoom = Block(rig.Jobs.EnqueueAsync("fast", rig.Mark("")).AsTask());
        await rig.Jobs.EnqueueAsync("spare", _ =>
        {
            laterJobRan.Set();
            return ValueTask.CompletedTask;
        });

        await rig.Host.StartAsync();

        Assert.True(await afterResult);
        Assert.True(await afterRoom);
    }

    [Fact]
    public async Task The_thread_that_completes_a_jobs_task_is_not_kept_for_later_jobs()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync(ignoresToken: true);
        var later = rig.Jobs.RunAsync("fast", _ => ValueTask.FromResult(Thread.CurrentThread));
        var opener = new Thread(() => gate.OpenAsync());

        opener.Start();

        Assert.NotSame(opener, await later);
    }
}
