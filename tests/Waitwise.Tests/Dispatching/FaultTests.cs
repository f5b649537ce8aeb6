using System.Diagnostics.Metrics;
using System.Threading.Tasks.Sources;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace Waitwise.Tests.Dispatching;

public class FaultTests
{
    [Fact]
    public async Task A_job_that_throws_harms_only_itself()
    {
        await using var rig = await Rig.StartAsync();
        var own = new OperationCanceledException("its own");

        var cancelling = rig.Jobs.RunAsync("fast", _ => throw own);
        Assert.Same(own, await Assert.ThrowsAsync<OperationCanceledException>(() => cancelling));
        await Assert.ThrowsAsync<FormatException>(() => rig.Jobs.RunAsync("fast", async _ =>
        {
            await Task.Yield();
            throw new FormatException();
        }));
        await Assert.ThrowsAsync<ArgumentNullException>(() => rig.Jobs.RunAsync("fast", _ => (Task)null!));
        await rig.Run("fast");

        Assert.True(cancelling.IsFaulted);
        Assert.Equal((3, 0, 1), (rig["fast"].Failed, rig["fast"].Cancelled, rig["fast"].Completed));
        Assert.Empty(rig.Failures);
    }

    [Fact]
    public async Task A_failure_that_nobody_awaits_is_logged_and_offered_to_the_callback()
    {
        await using var rig = await Rig.StartAsync();
        var exception = new OperationCanceledException();

        rig.Jobs.TryEnqueue("slow", (7, "seven"), (_, _) => throw exception);
        await rig.DrainAsync();

        Assert.Equal(new JobFailure("slow", JobOutcome.Failed, exception, (7, "seven")), Assert.Single(rig.Failures));
        Assert.Same(exception, Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Exception);
    }

    [Theory]
    [InlineData("throws")]
    [InlineData("cannot be created")]
    [InlineData("repeats a class")]
    [InlineData("names no class")]
    [InlineData("names no level")]
    [InlineData("gives NaN")]
    public async Task A_broken_policy_falls_back_to_tightest_target_first(string fault)
    {
        await using var rig = new Rig(o => o.CustomPolicy = () => fault == "cannot be created" ? throw new FormatException() : new ScriptedPolicy((state, plan) =>
        {
            plan.Order.Reverse();
            _ = fault switch
            {
                "repeats a class" => plan.Order[1] = plan.Order[0],
                "names no class" => plan.Order[1] = 64,
                "names no level" => plan.Level = 1,
                "gives NaN" => plan.ValidFor = double.NaN,
                _ => throw new FormatException(),
            };
        }));
        var jobs = Task.WhenAll(rig.Run("spare", "3"), rig.Run("slow", "2"), rig.Run("fast", "1"));

        await rig.Host.StartAsync();
        await jobs;

        Assert.Equal(["1", "2", "3"], rig.Ran);
        Assert.Equal("policy", Assert.Single(rig.Jobs.GetSnapshot().Faults).Component);
    }

    [Fact]
    public async Task A_policy_that_keeps_failing_is_logged_once_a_minute()
    {
        await using var rig = await Rig.StartAsync(o => o.CustomPolicy = () => new ScriptedPolicy((_, plan) => plan.ValidFor = 0, _ => throw new FormatException()));

        for (int second = 0; second < 100; second++)
        {
            await rig.Run("fast");
            await rig.Run("fast");
            rig.Advance(1000);
        }

        Assert.Equal(2, rig.Logs.Count(log => log.Message.StartsWith("The policy has failed", StringComparison.Ordinal)));
        Assert.InRange(Assert.Single(rig.Jobs.GetSnapshot().Faults).Count, 199, 200);
    }

    [Theory]
    [InlineData(PolicyKind.DelayFair, true)]
    [InlineData(PolicyKind.DelayFair, false)]
    [InlineData(PolicyKind.Adaptive, true)]
    [InlineData(PolicyKind.Adaptive, false)]
    public async Task A_penalty_that_throws_or_gives_NaN_does_not_stop_dispatch(PolicyKind policy, bool throws)
    {
        await using var rig = await Rig.StartAsync(o => (o.Policy, o.Classes["fast"].Penalty) = (policy, _ => throws ? throw new FormatException() : double.NaN));

        for (int round = 0; round < 20; round++)
        {
            var gate = await rig.HoldAsync();
            var waiting = rig.Run("fast");
            rig.Advance(50);
            await gate.OpenAsync();
            await waiting;

            // A reload ends the frame, whether or not the worker has yet noticed that the queue is empty.
            rig.Reload(("Classes:slow:Capacity", $"{round + 1}"));
        }

        Assert.Equal(20, rig["fast"].Completed);
        Assert.Equal("penalty", Assert.Single(rig.Jobs.GetSnapshot().Faults).Component);
    }

    [Fact]
    public async Task A_job_whose_value_task_was_reused_too_early_fails_alone()
    {
        await using var rig = await Rig.StartAsync();
        var source = new ReusedSource();
        var job = rig.Jobs.RunAsync("fast", _ => new ValueTask(source, token: 0));

        (await source.Resume.WaitAsync(Rig.Patience))();

        await Assert.ThrowsAsync<InvalidOperationException>(() => job);
        await rig.Run("fast", "next");
        Assert.Equal(["next"], rig.Ran);
    }

    [Fact]
    public async Task When_the_actuator_fails_jobs_run_and_are_charged_at_the_level_still_in_force()
    {
        int calls = 0;
        await using var rig = await Rig.StartAsync(
            options =>
            {
                options.Power.Levels.Add(new("eco", 1, 1));
                options.Power.Levels.Add(new("full", 2, 8));
                options.CustomPolicy = () => new ScriptedPolicy((state, plan) => (plan.Level, plan.ValidFor) = (state.Now == 0 ? 0 : 1, 0));
            },
            builder => builder.AddActuator(_ => ArgumentOutOfRangeException.ThrowIfEqual(++calls, 2)));
        Task<string> RunHalfASecond() => rig.Jobs.RunAsync("fast", _ =>
        {
            rig.Advance(500);
            return ValueTask.FromResult(JobContext.Current!.Value.Level.Name);
        });

        string[] levels = [await RunHalfASecond(), await RunHalfASecond(), await RunHalfASecond(), await RunHalfASecond()];

        Assert.Equal(["eco", "eco", "eco", "full"], levels);
        Assert.Equal(3, calls);
        Assert.Equal((1.5 * 1) + (0.5 * 8), rig.Jobs.GetSnapshot().EnergyJoules, precision: 9);
        Assert.Equal("actuator", Assert.Single(rig.Jobs.GetSnapshot().Faults).Component);
    }

    [Fact]
    public async Task A_listener_a_logger_and_a_callback_that_all_throw_do_not_stop_dispatch()
    {
        await using var rig = await Rig.StartAsync(
            options => options.OnJobFailed = _ => throw new FormatException(),
            builder => builder.Services.AddSingleton<ILoggerProvider, BrokenLogger>());
        var meters = rig.Host.Services.GetRequiredService<IMeterFactory>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == meters)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>((_, _, _, _) => throw new FormatException());
        listener.Start();

        rig.Jobs.TryEnqueue("fast", 0, (_, _) => throw new FormatException());
        await rig.DrainAsync();

        Assert.Equal(["callback", "listener", "logger"], rig.Jobs.GetSnapshot().Faults.Select(fault => fault.Component));
    }

    [Fact]
    public async Task A_change_to_the_wall_clock_disturbs_nothing()
    {
        var clock = new JumpingClock();
        await using var rig = await Rig.StartAsync(o => o.Classes["slow"].MaxWait = TimeSpan.FromSeconds(1), b => b.Services.AddSingleton<TimeProvider>(clock));
        var gate = await rig.HoldAsync();
        var waiting = rig.Run("slow");

        clock.Steady.Advance(TimeSpan.FromMilliseconds(40));
        await gate.OpenAsync();
        await waiting;

        Assert.Equal(TimeSpan.FromMilliseconds(40), rig["slow"].MeanWait);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task A_clock_that_throws_at_a_submission_costs_the_class_no_room(int waiting)
    {
        var clock = new JumpingClock();
        await using var rig = await Rig.StartAsync(o => o.Classes["slow"].Capacity = 5, b => b.Services.AddSingleton<TimeProvider>(clock));
        await rig.HoldAsync();
        _ = Task.WhenAll(Enumerable.Range(0, waiting).Select(_ => rig.Jobs.AcquireAsync("slow").AsTask()));

        clock.FailingThread = Environment.CurrentManagedThreadId;
        Assert.Throws<FormatException>(() => { _ = rig.Jobs.AcquireAsync("slow").AsTask(); });
        clock.FailingThread = 0;

        Assert.Equal(5 - waiting, Enumerable.Range(0, 10).Count(_ => rig.Try("slow")));
    }

    /// <summary>Its wall clock leaps a day forward on every reading.</summary>
    private sealed class JumpingClock : TimeProvider
    {
        private int _days;

        public FakeTimeProvider Steady { get; } = new();

        public int FailingThread { get; set; }

        public override long TimestampFrequency => Steady.TimestampFrequency;

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch.AddDays(Interlocked.Increment(ref _days));

        public override long GetTimestamp() => FailingThread == Environment.CurrentManagedThreadId ? throw new FormatException() : Steady.GetTimestamp();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) => Steady.CreateTimer(callback, state, dueTime, period);
    }

    private sealed class BrokenLogger : ILoggerProvider, ILogger
    {
        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) => throw new IOException();

        public void Dispose()
        {
        }
    }

    private sealed class ReusedSource : IValueTaskSource
    {
        private readonly TaskCompletionSource<Action> _resume = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task<Action> Resume => _resume.Task;

        public ValueTaskSourceStatus GetStatus(short token) => Resume.IsCompleted ? throw new InvalidOperationException() : ValueTaskSourceStatus.Pending;

        public void GetResult(short token) => throw new InvalidOperationException();

        public void OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
            _resume.SetResult(() => continuation(state));
    }
}
