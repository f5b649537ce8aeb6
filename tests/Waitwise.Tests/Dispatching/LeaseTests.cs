using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Tests.Dispatching;

public class LeaseTests
{
    [Fact]
    public async Task A_free_worker_is_lent_at_once_and_counted_like_a_job()
    {
        await using var rig = await Rig.StartAsync();

        var acquiring = rig.Jobs.AcquireAsync("fast");
        Assert.True(acquiring.IsCompletedSuccessfully);
        using (await acquiring)
        {
            Assert.Equal((1, 1), (rig["fast"].Accepted, rig["fast"].Running));
            rig.Advance(250);
        }

        Assert.Equal((0, 1), (rig["fast"].Running, rig["fast"].Completed));
        Assert.Equal(TimeSpan.FromMilliseconds(250), rig.Jobs.GetSnapshot().BusyTime);
    }

    [Fact]
    public async Task Leases_and_jobs_share_one_order()
    {
        await using var rig = await Rig.StartAsync();
        async Task Lease(string className, string label)
        {
            using var lease = await rig.Jobs.AcquireAsync(className);
            rig.Ran.Enqueue(label);
        }

        var first = await rig.Jobs.AcquireAsync("spare");
        var all = Task.WhenAll(Lease("spare", "5"), rig.Run("slow", "3"), Lease("slow", "4"), Lease("fast", "1"), rig.Run("fast", "2"));
        rig.Advance(40);
        first.Dispose();
        await all.WaitAsync(Rig.Patience);

        Assert.Equal(["1", "2", "3", "4", "5"], rig.Ran);
        Assert.Equal(TimeSpan.FromMilliseconds(40), rig["fast"].MeanWait);
    }

    [Fact]
    public async Task Ending_a_lease_again_does_not_touch_the_next_holder()
    {
        await using var rig = await Rig.StartAsync();
        var first = await rig.Jobs.AcquireAsync("fast");
        first.Dispose();
        using var second = await rig.Jobs.AcquireAsync("slow");

        first.Dispose();
        first.Fail(new IOException());
        first.Enter();

        Assert.Null(JobContext.Current);
        Assert.Equal((1, 0, 1), (rig["fast"].Completed, rig["fast"].Failed, rig["slow"].Running));
    }

    [Fact]
    public async Task Cancellation_racing_a_grant_leaks_no_worker()
    {
        await using var rig = await Rig.StartAsync();
        long granted = 0;
        for (int i = 0; i < 2000; i++)
        {
            using var source = new CancellationTokenSource();
            var held = rig.Jobs.TryAcquire("slow");
            Assert.NotNull(held);
            var waiting = rig.Jobs.AcquireAsync("fast", source.Token).AsTask();

            var cancelling = Task.Run(source.Cancel);
            Thread.SpinWait(i % 200);
            held.Dispose();
            await cancelling;
            if (await Record.ExceptionAsync(() => waiting) is null)
            {
                (await waiting).Dispose();
                granted++;
            }
        }

        Assert.Equal((granted, 2000 - granted, 0), (rig["fast"].Completed, rig["fast"].Cancelled, rig["fast"].Running));
    }

    [Fact]
    public async Task The_next_holder_does_not_run_inside_Dispose()
    {
        await using var rig = await Rig.StartAsync();
        var first = await rig.Jobs.AcquireAsync("fast");
        async Task<Thread> HoldNext()
        {
            using var lease = await rig.Jobs.AcquireAsync("fast").ConfigureAwait(false);
            return Thread.CurrentThread;
        }

        var next = HoldNext();
        var disposer = new Thread(first.Dispose);
        disposer.Start();

        Assert.NotSame(disposer, await next);
    }

    [Fact]
    public async Task A_lease_keeps_to_Capacity_and_MaxWait()
    {
        await using var rig = await Rig.StartAsync(o => (o.Classes["fast"].Capacity, o.Classes["fast"].MaxWait) = (1, TimeSpan.FromSeconds(1)));
        using var held = await rig.Jobs.AcquireAsync("slow");
        Assert.True(rig.Jobs.CheckRoom("fast"));
        var queued = rig.Jobs.TryAcquireAsync("fast").AsTask();
        var inLine = rig.Jobs.AcquireAsync("fast").AsTask();

        Assert.Null(rig.Jobs.TryAcquire("fast"));
        Assert.Equal(0, rig["fast"].Rejected);
        Assert.Null(await rig.Jobs.TryAcquireAsync("fast"));
        Assert.False(rig.Jobs.CheckRoom("fast"));
        Assert.Equal((1, 2), (rig["fast"].Accepted, rig["fast"].Rejected));

        rig.Advance(1000);
        await Assert.ThrowsAsync<JobExpiredException>(() => queued);
        held.Dispose();
        (await inLine).Dispose();
        Assert.Equal((1, 1), (rig["fast"].Expired, rig["fast"].Completed));
    }

    [Fact]
    public async Task TryAcquire_passes_no_job_and_keeps_to_a_classs_cap()
    {
        await using var rig = await Rig.StartAsync(o => (o.Workers, o.Classes["slow"].MaxWorkers) = (2, 1));
        using var held = rig.Jobs.TryAcquire("slow");
        Assert.NotNull(held);
        Assert.Null(rig.Jobs.TryAcquire("slow"));
        var gate = new Gate();

        rig.Jobs.TryEnqueue("spare", gate, (gate, token) => gate.RunAsync(token));

        Assert.Null(rig.Jobs.TryAcquire("fast"));
        await gate.Started;
    }

    [Fact]
    public async Task A_lease_held_past_RunTimeout_is_told_and_then_reported_as_stuck()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(2));
        var lease = await rig.Jobs.AcquireAsync("fast");

        rig.Advance(1999);
        Assert.False(lease.Token.IsCancellationRequested);
        rig.Advance(1);
        Assert.True(lease.Token.IsCancellationRequested && lease.HasTimedOut);
        rig.Advance(2000);
        Assert.Equal((1, "a lease"), (rig["fast"].Stuck, rig["fast"].LongestRunningJob));
        Assert.Single(rig.Logs, log => log.Message.Contains("is stuck"));

        lease.Fail(new OperationCanceledException());
        Assert.Equal((0, 1), (rig["fast"].Stuck, rig["fast"].Failed));
    }

    [Fact]
    public async Task A_leases_token_is_left_alone_once_the_lease_has_ended()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(2));
        var lease = await rig.Jobs.AcquireAsync("fast");
        var token = lease.Token;

        lease.Fail(new OperationCanceledException());
        rig.Advance(3000);
        await rig.Host.StopAsync();

        Assert.False(token.IsCancellationRequested);
        Assert.Equal(1, rig["fast"].Cancelled);
        Assert.Empty(rig.Failures);
    }

    [Fact]
    public async Task A_failure_is_the_holders_to_report_whether_or_not_the_lease_had_to_wait()
    {
        await using var rig = await Rig.StartAsync();
        var first = await rig.Jobs.AcquireAsync("fast");
        var second = rig.Jobs.AcquireAsync("fast");

        first.Fail(new IOException());
        (await second).Fail(new IOException());

        Assert.Equal(2, rig["fast"].Failed);
        Assert.Empty(rig.Failures);
        Assert.Empty(rig.Logs);
    }

    [Fact]
    public async Task An_entered_lease_is_a_job_to_the_code_inside_it()
    {
        await using var rig = await Rig.StartAsync(o => o.Workers = 2);
        var lease = await rig.Jobs.ForKey("ann").AcquireAsync("slow");
        Assert.Null(JobContext.Current);

        lease.Enter();
        await Task.Yield();

        Assert.Equal(("slow", "ann"), (JobContext.Current?.ClassName, JobContext.Current?.Key));
        await Assert.ThrowsAsync<InvalidOperationException>(async () => await rig.Jobs.AcquireAsync("fast"));
        Assert.True(JobContext.ReleaseWorker());
        Assert.Null(JobContext.Current);
        await rig.Run("fast");
        Assert.Equal(1, rig["slow"].Completed);
    }

    [Fact]
    public async Task A_lease_has_its_level_in_force_when_it_is_granted()
    {
        List<string> applied = [];
        await using var rig = await Rig.StartAsync(o => o.Power.Levels.Add(new("full", 1, 8)), builder => builder.AddActuator(level => applied.Add(level.Name)));

        using var lease = await rig.Jobs.AcquireAsync("fast");

        Assert.Equal(["full"], applied);
    }

    [Fact]
    public async Task A_stop_waits_for_leases_and_at_its_timeout_cancels_them_and_hands_back_the_waiters()
    {
        await using var rig = await Rig.StartAsync();
        using var timeout = new CancellationTokenSource();
        var first = await rig.Jobs.AcquireAsync("fast");
        var second = rig.Jobs.AcquireAsync("fast").AsTask();
        var third = rig.Jobs.AcquireAsync("fast").AsTask();

        var stopping = rig.StopAsync(timeout.Token);
        await Assert.ThrowsAsync<DispatcherStoppedException>(async () => await rig.Jobs.AcquireAsync("fast"));
        first.Dispose();
        var lease = await second;
        lease.Token.Register(() => lease.Fail(new OperationCanceledException()));
        Assert.False(stopping.IsCompleted);
        await timeout.CancelAsync();
        await stopping;

        await Assert.ThrowsAsync<DispatcherStoppedException>(() => third);
        Assert.Equal((1, 1, 1), (rig["fast"].Completed, rig["fast"].Cancelled, rig["fast"].HandedBack));
    }

    [Fact]
    public async Task A_waiter_that_a_stop_gives_up_on_just_before_its_grant_is_cancelled()
    {
        // An observer hears of one lease's end after the next has been picked, and before it is granted.
        var observer = new OnceObserver();
        await using var rig = await Rig.StartAsync(build: builder => builder.Services.AddSingleton<IJobObserver>(observer));
        var first = await rig.Jobs.AcquireAsync("fast");
        var waiter = rig.Jobs.AcquireAsync("fast").AsTask();
        observer.Action = rig.Host.Services.GetRequiredService<LiveDispatcher>().Dispose;

        first.Dispose();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiter.WaitAsync(Rig.Patience));
        Assert.Equal((1, 1, 0), (rig["fast"].Completed, rig["fast"].Cancelled, rig["fast"].Running));
    }

    private sealed class OnceObserver : IJobObserver
    {
        public Action? Action { get; set; }

        public void JobEnded(in JobReport report)
        {
            (var action, Action) = (Action, null);
            action?.Invoke();
        }
    }
}
