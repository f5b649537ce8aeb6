using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

public sealed class MetricsTests
{
    [Fact]
    public async Task Wait_and_run_time_are_recorded_in_seconds_by_class()
    {
        await using var rig = await Rig.StartAsync();
        using var probe = new MeterProbe(rig);
        var gate = await rig.HoldAsync("slow");
        rig.Advance(100);
        rig.Try("fast");
        rig.Advance(250);
        await gate.OpenAsync();
        await rig.DrainAsync();

        Assert.Equal([0.25], probe.Recorded("waitwise.job.wait fast"));
        Assert.Equal([0], probe.Recorded("waitwise.job.wait slow"));
        Assert.Equal([0.35], probe.Recorded("waitwise.job.duration slow"));
    }

    [Fact]
    public async Task Histograms_advise_buckets_from_a_microsecond_to_ten_minutes()
    {
        await using var rig = await Rig.StartAsync();
        using var probe = new MeterProbe(rig);

        var histograms = probe.Instruments.OfType<Histogram<double>>().ToList();

        Assert.Equal(2, histograms.Count);
        Assert.All(histograms, histogram =>
        {
            var bounds = histogram.Advice.HistogramBucketBoundaries;
            Assert.Equal((1e-6, 600), (bounds[0], bounds[^1]));
            Assert.All(bounds.Zip(bounds.Skip(1)), pair => Assert.InRange(pair.Second / pair.First, 1.5, 5.01));
        });
    }

    [Fact]
    public async Task Queues_and_targets_are_observed_as_they_are_now()
    {
        await using var rig = await Rig.StartAsync(options => options.Classes["slow"].Capacity = 7);
        using var probe = new MeterProbe(rig);
        await rig.HoldAsync();
        rig.Try("slow");
        rig.Advance(200);
        rig.Try("slow");
        Assert.Equal(2, probe.Collect()["waitwise.queue.length slow"]);
        rig.Try("slow");

        var now = probe.Collect();

        Assert.Equal(3, now["waitwise.queue.length slow"]);
        Assert.Equal(7, now["waitwise.queue.capacity slow"]);
        Assert.Equal(0.2, now["waitwise.queue.oldest_age slow"]);
        Assert.Equal(1, now["waitwise.job.running spare"]);
        Assert.Equal(0.01, now["waitwise.class.target fast"]);
        Assert.DoesNotContain("waitwise.class.target spare", now.Keys);
        Assert.Equal([0, 1, 2], [now["waitwise.class.rank fast"], now["waitwise.class.rank slow"], now["waitwise.class.rank spare"]]);
        Assert.Equal([1, 0], [now["waitwise.dispatcher.status running"], now["waitwise.dispatcher.status stopped"]]);
    }

    [Fact]
    public async Task Every_way_to_end_is_counted_and_only_jobs_that_ran_reach_the_histogram()
    {
        await using var rig = await Rig.StartAsync(options => (options.Classes["fast"].Capacity, options.Classes["fast"].MaxWait) = (1, TimeSpan.FromSeconds(1)));
        using var probe = new MeterProbe(rig);
        await rig.Run("fast");
        await Assert.ThrowsAsync<FormatException>(() => rig.Jobs.RunAsync("fast", ValueTask (_) => throw new FormatException()));
        await rig.HoldAsync();
        using var caller = new CancellationTokenSource();
        var cancelled = rig.Run("fast", token: caller.Token);
        await caller.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        var expired = rig.Run("fast");
        Assert.False(rig.Try("fast"));
        rig.Advance(1000);
        await Assert.ThrowsAsync<JobExpiredException>(() => expired);
        rig.Try("fast");
        await rig.Host.StopAsync(new CancellationToken(canceled: true));

        Assert.Equal(2, probe.Recorded("waitwise.job.wait fast").Length);
        var now = probe.Collect();
        Assert.Equal(5, now["waitwise.job.accepted fast"]);
        Assert.All(["completed", "failed", "cancelled", "expired", "handed_back", "rejected"], outcome => Assert.Equal(1, now[$"waitwise.job.outcomes fast {outcome}"]));
    }

    [Fact]
    public async Task Utilization_covers_the_time_since_the_last_collection_and_energy_is_marked_as_modelled()
    {
        await using var rig = await Rig.StartAsync(options =>
        {
            options.Power.Levels.Add(new PowerLevel("eco", 0.5, 3));
            options.Power.Levels.Add(new PowerLevel("full", 1, 10));
            options.Power.IdleWatts = 1;
        });
        using var probe = new MeterProbe(rig);
        var gate = await rig.HoldAsync();
        rig.Advance(2000);
        await gate.OpenAsync();
        rig.Advance(6000);

        var first = probe.Collect();
        var momentLater = probe.Collect();
        rig.Advance(4000);
        var idle = probe.Collect();

        Assert.Equal([0.25, 0.25, 0], new[] { first, momentLater, idle }.Select(now => now["waitwise.worker.utilization"]));
        Assert.Equal((2 * 10) + (6 * 1), first["waitwise.power.energy modelled"]);
        Assert.Equal([0, 1], [first["waitwise.power.level eco"], first["waitwise.power.level full"]]);
    }

    [Fact]
    public async Task Utilization_counts_each_number_of_workers_for_as_long_as_it_held()
    {
        await using var rig = await Rig.StartAsync();
        using var probe = new MeterProbe(rig);
        await rig.HoldAsync();
        rig.Advance(6000);
        rig.Reload(("Workers", "3"));
        rig.Advance(2000);

        var now = probe.Collect();

        Assert.Equal(3, now["waitwise.worker.limit"]);
        Assert.Equal(8.0 / (6 + (3 * 2)), now["waitwise.worker.utilization"], precision: 8);
    }

    [Fact]
    public async Task Energy_is_counted_once_while_a_meter_drops_out_and_returns()
    {
        var meter = new SteadyMeter();
        await using var rig = await Rig.StartAsync(
            options => options.Power.Levels.Add(new PowerLevel("full", 1, 100)),
            builder => builder.Services.AddSingleton<IEnergyMeter>(meter));
        using var probe = new MeterProbe(rig);
        await rig.HoldAsync();
        List<(double Measured, double Modelled)> readings = [];

        for (int second = 1; second <= 60; second++)
        {
            meter.Joules = second is > 20 and <= 40 ? double.NaN : 100 * second;
            rig.Advance(1000);
            var now = probe.Collect();
            readings.Add((now["waitwise.power.energy measured"], now["waitwise.power.energy modelled"]));
        }

        Assert.Equal(Enumerable.Range(1, 60).Select(second => 100.0 * second), readings.Select(reading => reading.Measured + reading.Modelled));
        Assert.All(readings.Zip(readings.Skip(1)), pair =>
            Assert.True(pair.Second.Measured >= pair.First.Measured && pair.Second.Modelled >= pair.First.Modelled));
        Assert.InRange(readings[^1].Modelled, 2000, 2100);
    }

    [Fact]
    public async Task A_missed_target_shows_under_exactly_one_reason()
    {
        await using var rig = await Rig.StartAsync();
        using var probe = new MeterProbe(rig);
        await Starvation.StarveFastAsync(rig);

        var missed = probe.Collect().Where(series => series.Key.StartsWith("waitwise.class.missed", StringComparison.Ordinal)).ToList();

        Assert.Equal(2 * 4, missed.Count);
        Assert.Equal($"waitwise.class.missed fast {rig["fast"].MissReason}", Assert.Single(missed, series => series.Value == 1).Key, ignoreCase: true);
    }

    [Fact]
    public async Task A_listener_that_throws_costs_no_job_its_result()
    {
        await using var rig = await Rig.StartAsync();
        using var probe = new MeterProbe(rig, onMeasurement: () => throw new FormatException());

        Assert.Equal(7, await rig.Jobs.RunAsync("fast", _ => ValueTask.FromResult(7)).WaitAsync(Rig.Patience));
        Assert.IsType<FormatException>(Assert.Single(rig.Jobs.GetSnapshot().Faults).LastException);
    }

    private sealed class SteadyMeter : IEnergyMeter
    {
        public double Joules { get; set; }

        public double ReadJoules() => Joules;
    }
}
