using Microsoft.Extensions.DependencyInjection;

namespace Waitwise.Tests.Dispatching;

public class RunningTests
{
    [Fact]
    public async Task Every_shape_of_delegate_runs_and_gives_back_its_result()
    {
        await using var rig = await Rig.StartAsync();
        var jobs = rig.Jobs;
        int runs = 0;
        Task Count() => Task.FromResult(Interlocked.Increment(ref runs));

        Assert.Equal(1, await jobs.RunAsync("fast", async _ => await Task.FromResult(1)));
        Assert.Equal(2, await jobs.RunAsync("fast", _ => Task.FromResult(2)));
        Assert.Equal(3, await jobs.RunAsync("FAST", _ => ValueTask.FromResult(3)));
        await jobs.RunAsync("fast", async _ => await Count());
        await jobs.RunAsync("fast", _ => Count());
        await jobs.EnqueueAsync("fast", async _ => await Count());
        await jobs.EnqueueAsync("fast", _ => Count());
        Assert.True(jobs.TryEnqueue("fast", 0, async (_, _) => await Count()));
        Assert.True(jobs.TryEnqueue("fast", 0, (_, _) => Count()));
        await rig.DrainAsync();

        Assert.Equal(6, runs);
        Assert.Equal(9, rig["fast"].Completed);
    }

    [Fact]
    public async Task State_of_any_type_reaches_the_job_unchanged()
    {
        await using var rig = await Rig.StartAsync();
        List<object?> sent = [], received = [];
        void Send<T>(T state)
        {
            sent.Add(state);
            Assert.True(rig.Jobs.TryEnqueue("fast", state, (value, _) =>
            {
                received.Add(value);
                return ValueTask.CompletedTask;
            }));
        }

        // Two rounds, so that the second one meets reused boxes.
        for (int round = 0; round < 2; round++)
        {
            Send("text");
            Send<string?>(null);
            Send((byte)round);
            Send<int?>(round);
            Send(Guid.NewGuid());
            Send((round, "mixed"));
            Send((round + 1, "mixed"));
            Send((1.5, 2.5, 3.5 + round));
            await rig.DrainAsync();
        }

        Assert.Equal(sent, received);
    }

    [Fact]
    public async Task An_async_job_holds_the_worker_and_the_next_job_is_picked_only_when_it_ends()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        rig.Try("slow", "early");
        rig.Try("fast", "late");
        Assert.Equal((1, 1, 1), (rig["spare"].Running, rig["slow"].Waiting, rig["fast"].Waiting));

        await gate.OpenAsync();
        await rig.DrainAsync();

        Assert.Equal(["late", "early"], rig.Ran);
    }

    [Fact]
    public async Task An_urgent_job_submitted_by_a_job_is_the_next_to_run_however_brief_that_job_was()
    {
        await using var rig = new Rig();
        rig.Clock.AutoAdvanceAmount = TimeSpan.FromTicks(1);
        rig.Jobs.TryEnqueue("slow", rig, (r, _) => Task.FromResult(r.Try("fast", "urgent")));
        rig.Try("slow", "routine");

        await rig.Host.StartAsync();
        await rig.DrainAsync();

        Assert.Equal(["urgent", "routine"], rig.Ran);
    }

    [Theory]
    [InlineData(PolicyKind.Adaptive)]
    [InlineData(PolicyKind.DelayFeas)]
    [InlineData(PolicyKind.Weighted)]
    [InlineData(PolicyKind.EarliestDeadline)]
    public async Task Order_within_a_class_survives_a_long_backlog_and_reranking(PolicyKind policy)
    {
        await using var rig = new Rig(o => o.Policy = policy);
        string[] classes = ["fast", "slow", "spare"];
        var seen = classes.ToDictionary(name => name, _ => new List<int>());
        for (int i = 0; i < 9000; i++)
        {
            rig.Jobs.TryEnqueue(classes[i % 3], i, (n, _) =>
            {
                seen[classes[n % 3]].Add(n / 3);
                rig.Advance(1);
                return ValueTask.CompletedTask;
            });
        }

        await rig.Host.StartAsync();
        await rig.Host.StopAsync();

        Assert.All(seen.Values, order => Assert.Equal(Enumerable.Range(0, 3000), order));
    }

    [Fact]
    public async Task The_snapshot_shows_waits_ages_debt_and_frames()
    {
        await using var rig = await Rig.StartAsync(o => o.Policy = PolicyKind.DelayFeas);
        var gate = await rig.HoldAsync();
        rig.Try("fast");
        rig.Advance(100);
        rig.Try("fast");
        rig.Advance(100);
        Assert.Equal((2, TimeSpan.FromMilliseconds(200)), (rig["fast"].Waiting, rig["fast"].OldestAge));

        await gate.OpenAsync();
        await rig.Host.StopAsync();

        var snapshot = rig.Jobs.GetSnapshot();
        var fast = snapshot["fast"];
        Assert.Equal(TimeSpan.FromMilliseconds(150), fast.MeanWait);
        Assert.Equal(TimeSpan.FromMilliseconds(200 + 100 - 10 - 10), fast.Debt);
        Assert.Equal(100, fast.P50Wait.TotalMilliseconds, tolerance: 1.6);
        Assert.Equal(200, fast.P99Wait.TotalMilliseconds, tolerance: 3.2);
        Assert.Equal([TargetStatus.Missed, TargetStatus.Met, TargetStatus.NoTarget], snapshot.Classes.Select(c => c.Status));
        Assert.Equal(["fast", "slow", "spare"], snapshot.Order);
        Assert.Equal((1, TimeSpan.FromMilliseconds(200), DispatcherState.Stopped), (snapshot.Frames, snapshot.BusyTime, snapshot.State));
    }

    [Fact]
    public async Task A_busy_period_ends_with_its_last_job_even_if_another_arrives_before_the_worker_is_back()
    {
        var next = new Gate();
        Rig? rig = null;
        rig = await Rig.StartAsync(options => options.OnJobFailed = _ => rig!.Jobs.TryEnqueue("fast", next, (gate, token) => gate.RunAsync(token)));
        await using (rig)
        {
            // The callback runs on the worker, after the failed job has ended and before the next turn.
            rig.Jobs.TryEnqueue("fast", 0, (_, _) => ValueTask.FromException(new IOException()));
            await next.Started;

            Assert.Equal(2, rig.Jobs.GetSnapshot().Frames);
            await next.OpenAsync();
        }
    }

    [Fact]
    public async Task A_level_is_applied_before_the_job_that_needs_it_and_only_on_a_change()
    {
        List<string> events = [];
        await using var rig = new Rig(
            options =>
            {
                options.Power.Levels.Add(new("full", 2, 8));
                options.Power.Levels.Add(new("eco", 1, 1));
                options.CustomPolicy = () => new ScriptedPolicy((state, plan) => (plan.Level, plan.ValidFor) = (state.Now < 2 ? 0 : 1, 0));
            },
            builder => builder.AddActuator(level => events.Add($"apply {level.Name}")));
        for (int i = 0; i < 3; i++)
        {
            await rig.Jobs.EnqueueAsync("slow", _ =>
            {
                var context = JobContext.Current!.Value;
                events.Add($"{context.ClassName} at {context.Level.Name} after {context.Wait.TotalSeconds}");
                rig.Advance(1000);
                return ValueTask.CompletedTask;
            });
        }

        await rig.Host.StartAsync();
        await rig.Host.StopAsync();

        Assert.Equal(["apply eco", "slow at eco after 0", "slow at eco after 1", "apply full", "slow at full after 2"], events);
        Assert.Equal(1 + 1 + 8, rig.Jobs.GetSnapshot().EnergyJoules, precision: 9);
        Assert.Null(JobContext.Current);
    }

    [Fact]
    public async Task A_capped_class_leaves_the_other_workers_free()
    {
        await using var rig = await Rig.StartAsync(o => (o.Workers, o.Classes["slow"].MaxWorkers) = (3, 2));
        var first = await rig.HoldAsync("slow");
        var second = await rig.HoldAsync("slow");
        var third = rig.Run("slow", "third");

        await rig.Run("spare", "spare");
        Assert.Equal((2, 1), (rig["slow"].Running, rig["slow"].Waiting));
        await first.OpenAsync();
        await third;
        await second.OpenAsync();

        Assert.Equal(["spare", "third"], rig.Ran);
    }

    [Fact]
    public async Task Typed_items_are_classified_and_each_handled_in_a_scope_that_is_then_disposed()
    {
        List<string> events = [];
        await using var rig = await Rig.StartAsync(build: builder => builder
            .AddClassifier<int>(n => n < 0 ? throw new FormatException("negative") : n < 10 ? "fast" : "slow")
            .AddHandler<int, NumberHandler>()
            .Services.AddSingleton(events));
        var queue = rig.Host.Services.GetRequiredService<ILocalJobQueue<int>>();
        var gate = await rig.HoldAsync();

        await rig.Host.Services.GetRequiredService<IJobQueue<int>>().EnqueueAsync(10);
        await Assert.ThrowsAsync<FormatException>(async () => await queue.EnqueueAsync(-1));
        Assert.True(queue.TryEnqueue(7));
        var last = queue.RunAsync(11);
        await gate.OpenAsync();
        await last;

        Assert.Equal(["handle 7", "dispose 7", "handle 10", "dispose 10", "handle 11", "dispose 11"], events);
        Assert.Equal(7, Assert.Single(rig.Failures).State);
    }

    [Fact]
    public async Task A_handler_without_a_classifier_is_told_what_to_add()
    {
        await using var rig = new Rig(build: builder => builder.AddHandler<int, NumberHandler>());

        var error = Assert.Throws<InvalidOperationException>(rig.Host.Services.GetRequiredService<IJobQueue<int>>);

        Assert.Contains("AddClassifier<Int32>", error.Message);
    }

    private sealed class NumberHandler(List<string> events) : IJobHandler<int>, IDisposable
    {
        private int _item;

        public async ValueTask HandleAsync(int item, CancellationToken cancellationToken)
        {
            await Task.Yield();
            events.Add($"handle {_item = item}");
            ArgumentOutOfRangeException.ThrowIfEqual(item, 7);
        }

        public void Dispose() => events.Add($"dispose {_item}");
    }
}
