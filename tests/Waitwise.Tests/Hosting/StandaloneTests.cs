using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;
using Microsoft.Extensions.Options;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Hosting;

public class StandaloneTests
{
    [Fact]
    public async Task Every_form_of_job_runs_with_no_host()
    {
        await using var jobs = JobDispatcher.Start(OneClass());

        int awaited = await jobs.RunAsync("work", async _ => await Task.FromResult(1));
        await jobs.RunAsync("work", async _ => await Task.Yield());
        await jobs.EnqueueAsync("work", async _ => await Task.Yield());
        bool accepted = jobs.TryEnqueue("work", 0, static async (_, _) => await Task.Yield());
        string? key = await jobs.ForKey("ann").RunAsync("work", _ => Task.FromResult(JobContext.Current?.Key));
        (await jobs.AcquireAsync("work")).Dispose();
        await jobs.StopAsync();

        Assert.Equal((1, true, "ann", 6), (awaited, accepted, key, jobs.GetSnapshot()["work"].Completed));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Disposing_finishes_what_was_accepted_and_may_be_repeated(bool blocking)
    {
        var jobs = JobDispatcher.Start(OneClass());
        var lease = await jobs.AcquireAsync("work");
        int ran = 0;
        for (int i = 0; i < 100; i++)
        {
            await jobs.EnqueueAsync("work", _ => Task.FromResult(Interlocked.Increment(ref ran)));
        }

        var disposing = blocking ? Task.Run(jobs.Dispose) : jobs.DisposeAsync().AsTask();
        Assert.False(disposing.IsCompleted);
        lease.Dispose();
        await disposing.WaitAsync(Rig.Patience);
        await jobs.DisposeAsync();

        Assert.Equal((100, DispatcherState.Stopped), (ran, jobs.GetSnapshot().State));
        await Assert.ThrowsAsync<DispatcherStoppedException>(() => jobs.RunAsync("work", _ => Task.CompletedTask));
    }

    [Fact]
    public async Task A_stop_whose_time_runs_out_cancels_what_runs_and_hands_back_what_waits()
    {
        var options = OneClass();
        var handedBack = new List<object?>();
        options.OnJobHandedBack = job => handedBack.Add(job.State);
        await using var jobs = JobDispatcher.Start(options);
        var gate = new Gate();
        var running = jobs.RunAsync("work", gate.RunAsync);
        await gate.Started;
        jobs.TryEnqueue("work", "waiting", static (_, _) => Task.CompletedTask);

        await jobs.StopAsync(new CancellationToken(canceled: true));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
        Assert.Equal(["waiting"], handedBack);
    }

    [Fact]
    public async Task Disposing_after_such_a_stop_does_not_wait_for_a_lease_that_was_never_returned()
    {
        var jobs = JobDispatcher.Start(OneClass());
        _ = await jobs.AcquireAsync("work");

        await jobs.StopAsync(new CancellationToken(canceled: true));
        await jobs.DisposeAsync().AsTask().WaitAsync(Rig.Patience);

        Assert.Equal(1, jobs.GetSnapshot()["work"].Cancelled);
    }

    [Fact]
    public async Task A_job_that_disposes_its_own_dispatcher_gets_an_error_instead_of_a_hang()
    {
        await using var jobs = JobDispatcher.Start(OneClass());

        await Assert.ThrowsAsync<InvalidOperationException>(() => jobs.RunAsync("work", _ => jobs.DisposeAsync()).WaitAsync(Rig.Patience));
    }

    [Fact]
    public async Task It_logs_to_the_callers_factory_and_leaves_that_undisposed()
    {
        var logs = new FakeLogCollector();
        using var loggers = LoggerFactory.Create(logging => logging.AddProvider(new FakeLoggerProvider(logs)));
        await using (var jobs = JobDispatcher.Start(OneClass(), loggers))
        {
            jobs.TryEnqueue("work", 0, static Task (_, _) => throw new InvalidDataException());
        }

        Assert.IsType<InvalidDataException>(Assert.Single(logs.GetSnapshot()).Exception);
        Assert.NotNull(loggers.CreateLogger("a disposed factory would throw"));
    }

    [Fact]
    public async Task It_publishes_its_metrics_until_it_is_disposed()
    {
        var options = new WaitwiseOptions();
        options.AddClass("standalone").Capacity = 77;
        var capacities = new List<double>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == "waitwise.queue.capacity")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>((_, value, tags, _) =>
        {
            if (Equals(tags[0].Value, "standalone"))
            {
                capacities.Add(value);
            }
        });
        listener.Start();

        await using (JobDispatcher.Start(options))
        {
            listener.RecordObservableInstruments();
        }

        listener.RecordObservableInstruments();
        Assert.Equal([77], capacities);
    }

    [Fact]
    public void Invalid_options_throw() =>
        Assert.Contains("The number of Classes is 0", Assert.Throws<OptionsValidationException>(() => JobDispatcher.Start(new WaitwiseOptions())).Message);

    private static WaitwiseOptions OneClass() => new() { Classes = { ["work"] = new() } };
}
