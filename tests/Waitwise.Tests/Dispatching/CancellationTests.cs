using System.Runtime.CompilerServices;

namespace Waitwise.Tests.Dispatching;

public class CancellationTests
{
    [Fact]
    public async Task Cancelling_a_waiting_job_ends_its_task_and_frees_its_room_while_the_worker_is_stuck()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1);
        var gate = await rig.HoldAsync();
        using var source = new CancellationTokenSource();
        var cancelled = rig.Jobs.RunAsync("fast", rig.Mark("cancelled"), source.Token);
        var next = rig.Jobs.EnqueueAsync("fast", rig.Mark("next")).AsTask();

        source.Cancel();

        Assert.True(cancelled.IsCanceled);
        Assert.True(next.IsCompletedSuccessfully);
        Assert.Equal(source.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled)).CancellationToken);
        await gate.OpenAsync();
        await rig.DrainAsync();
        Assert.Equal(["next"], rig.Ran);
    }

    [Fact]
    public async Task A_job_that_watches_its_callers_token_directly_counts_as_cancelled()
    {
        await using var rig = await Rig.StartAsync();
        using var source = new CancellationTokenSource();
        var gate = new Gate();
        var job = rig.Jobs.RunAsync("fast", _ => gate.RunAsync(source.Token), source.Token);
        await gate.Started;

        await source.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => job);
        Assert.Equal((true, 1), (job.IsCanceled, rig["fast"].Cancelled));
    }

    [Fact]
    public async Task A_job_cancelled_between_its_pick_and_its_start_does_not_run()
    {
        using var source = new CancellationTokenSource();
        await using var rig = await Rig.StartAsync(build: builder => builder.AddActuator(_ => source.Cancel()));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Run("fast", "ran", source.Token));

        Assert.Empty(rig.Ran);
    }

    [Fact]
    public async Task A_token_that_is_already_cancelled_submits_nothing()
    {
        await using var rig = await Rig.StartAsync();
        var token = new CancellationToken(canceled: true);

        Assert.True(rig.Jobs.RunAsync("fast", rig.Mark(""), token).IsCanceled);
        Assert.True(rig.Jobs.EnqueueAsync("fast", rig.Mark(""), token).AsTask().IsCanceled);
        Assert.Equal(0, rig["fast"].Accepted);
    }

    [Fact]
    public async Task A_hundred_thousand_cancelled_jobs_leave_nothing_behind()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        var head = rig.Run("fast", "head");

        var payloads = Enumerable.Range(0, 100_000).Select(_ => SubmitAndCancel(rig.Jobs)).ToArray();
        GC.Collect();

        Assert.DoesNotContain(payloads, payload => payload.IsAlive);
        Assert.Equal((1, 100_000), (rig["fast"].Waiting, rig["fast"].Cancelled));
        await gate.OpenAsync();
        await head;
    }

    [Fact]
    public async Task Cancel_racing_dispatch_gives_one_outcome()
    {
        await using var rig = await Rig.StartAsync();
        long completed = 0;
        for (int i = 0; i < 3000; i++)
        {
            using var source = new CancellationTokenSource();
            int runs = 0;
            var job = rig.Jobs.RunAsync("fast", _ => ValueTask.FromResult(Interlocked.Increment(ref runs)), source.Token);
            Thread.SpinWait(i % 100);
            source.Cancel();
            await ((Task)job).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

            Assert.Equal(job.IsCanceled ? 0 : 1, runs);
            completed += runs;
        }

        Assert.Equal((completed, 3000 - completed), (rig["fast"].Completed, rig["fast"].Cancelled));
    }

    [Fact]
    public async Task Cancelling_a_running_job_cancels_its_token()
    {
        await using var rig = await Rig.StartAsync();
        using var source = new CancellationTokenSource();
        var gate = await rig.HoldAsync("fast", token: source.Token);

        await source.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => gate.Done);
        Assert.Equal(1, rig["fast"].Cancelled);
    }

    [Fact]
    public async Task MaxWait_expires_each_job_on_time_while_the_worker_is_busy()
    {
        await using var rig = await Rig.StartAsync(o => (o.Classes["fast"].MaxWait, o.Classes["slow"].MaxWait) = (TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(5)));
        await rig.HoldAsync();
        rig.Advance(123.4);
        rig.Try("slow", "last");
        var first = rig.Jobs.RunAsync("fast", rig.Mark("first"));
        rig.Advance(30);
        rig.Try("fast", "second");

        rig.Advance(69);
        Assert.False(first.IsCompleted);
        rig.Advance(1);
        Assert.IsType<JobExpiredException>(first.Exception?.InnerException);
        Assert.Empty(rig.Failures);
        rig.Advance(30);
        Assert.Equal(("second", JobOutcome.Expired), (Assert.Single(rig.Failures).State, rig.Failures.First().Outcome));
        rig.Advance(4870);
        Assert.Equal((2, 1), (rig["fast"].Expired, rig["slow"].Expired));
        Assert.Empty(rig.Ran);
    }

    [Theory]
    [InlineData(PolicyKind.DelayFeas)]
    [InlineData(PolicyKind.Adaptive)]
    public async Task Shedding_cannot_make_a_class_look_healthy(PolicyKind policy)
    {
        await using var rig = await Rig.StartAsync(o => (o.Policy, o.Classes["fast"].MaxWait) = (policy, TimeSpan.FromMilliseconds(8)));
        var gate = await rig.HoldAsync("fast");
        for (int i = 0; i < 10; i++)
        {
            // Each leaves within the 10 ms target, but none is served.
            using var source = new CancellationTokenSource();
            _ = rig.Run("fast", token: source.Token);
            rig.Try("fast");
            rig.Advance(5);
            source.Cancel();
            rig.Advance(3);
        }

        await gate.OpenAsync();
        await rig.Host.StopAsync();

        Assert.Equal(TimeSpan.FromMilliseconds(10 * (5 + 8)), rig["fast"].MeanWait);
        Assert.Equal(TargetStatus.Missed, rig["fast"].Status);
        Assert.True(rig["fast"].Debt > TimeSpan.Zero);
    }

    [Fact]
    public async Task A_run_timeout_cancels_the_token_of_that_job_alone()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(2));
        var punctual = await rig.HoldAsync("fast");
        rig.Advance(1999);
        await punctual.OpenAsync();
        var late = await rig.HoldAsync("fast");

        rig.Advance(1999);
        Assert.False((await late.Started).IsCancellationRequested);
        rig.Advance(1);

        Assert.Contains("RunTimeout of 2s", (await Assert.ThrowsAsync<TimeoutException>(() => late.Done)).Message);
        Assert.False((await punctual.Started).IsCancellationRequested);
        Assert.Equal((1, 1), (rig["fast"].Completed, rig["fast"].Failed));
    }

    [Fact]
    public async Task A_job_that_ignores_its_run_timeout_is_reported_as_stuck()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(2));
        var gate = await rig.HoldAsync("fast", ignoresToken: true);
        (await gate.Started).Register(() => throw new FormatException("A callback on the token must not end the process."));

        rig.Advance(3999);
        Assert.Equal(0, rig["fast"].Stuck);
        rig.Advance(1);
        Assert.Equal(1, rig["fast"].Stuck);
        rig.Advance(1000);
        rig.Advance(1000);
        Assert.Single(rig.Logs, log => log.Message.Contains("is stuck"));

        await gate.OpenAsync();
        Assert.Equal((0, 1), (rig["fast"].Stuck, rig["fast"].Completed));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference SubmitAndCancel(IJobDispatcher jobs)
    {
        using var source = new CancellationTokenSource();
        object payload = new();
        _ = jobs.RunAsync("fast", _ => ValueTask.FromResult(payload), source.Token);
        source.Cancel();
        return new WeakReference(payload);
    }
}
