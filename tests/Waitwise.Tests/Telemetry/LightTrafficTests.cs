using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;
using Waitwise.Telemetry;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

/// <summary>Status describes the present, however few jobs there are.</summary>
public sealed class LightTrafficTests
{
    private readonly CountingObserver _observer = new();

    [Fact]
    public async Task A_burst_is_forgotten_in_the_silence_after_it_and_the_dispatcher_then_rests()
    {
        await using var rig = await StartAsync(targetSeconds: 2);
        await BurstAsync(rig, jobs: 20, seconds: 0.5);
        Assert.Equal(HealthStatus.Degraded, (await rig.CheckHealthAsync()).Status);

        Wait(rig, seconds: 600);
        Assert.Equal([100, 101], rig.Logs.Select(record => record.Id.Id).Where(id => id is 100 or 101).Distinct());
        Assert.Equal(HealthStatus.Healthy, (await rig.CheckHealthAsync()).Status);

        int looks = _observer.Looks;
        Wait(rig, seconds: 7 * 86_400, step: 3600);
        Assert.Equal(looks, _observer.Looks);
        Assert.Equal((TargetStatus.Met, TimeSpan.Zero), (rig["slow"].Status, rig["slow"].RecentMeanWait));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(2)]
    [InlineData(30)]
    public async Task A_burst_among_two_jobs_a_minute_clears_within_half_an_hour_and_stays_clear(double targetSeconds)
    {
        await using var rig = await StartAsync(targetSeconds);
        await TrickleAsync(rig, jobs: 200, secondsApart: 30);
        await BurstAsync(rig, jobs: 150, seconds: 1);
        Assert.Equal((TargetStatus.Missed, MissReason.Overload), (rig["slow"].Status, rig["slow"].MissReason));

        await TrickleAsync(rig, jobs: 55, secondsApart: 30);
        Assert.Equal(TargetStatus.Met, rig["slow"].Status);

        await TrickleAsync(rig, jobs: 100, secondsApart: 30);
        Assert.Single(rig.Logs, record => record.Id.Id == 101);
        Assert.Equal(TargetStatus.Met, rig["slow"].Status);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(95.0)]
    public async Task A_worker_that_hangs_shows_within_a_quarter_of_an_hour_each_time_and_its_job_is_named(double? percentile)
    {
        await using var rig = await StartAsync(targetSeconds: 60, percentile);
        foreach (int jobsBefore in new[] { 1500, 100 })
        {
            await TrickleAsync(rig, jobsBefore, secondsApart: 120);
            Assert.Equal(HealthStatus.Healthy, (await rig.CheckHealthAsync()).Status);

            var hung = await rig.HoldAsync("spare");
            for (int job = 0; job < 7; job++)
            {
                Wait(rig, seconds: 120);
                rig.Try("slow");
            }

            var health = await rig.CheckHealthAsync();
            Assert.Equal((HealthStatus.Degraded, "Missed: Blocking"), (health.Status, health.Data["slow"]));
            Assert.Matches("A job of class 'spare'.* has been running for 14m", health.Description);
            Assert.Contains("A job of class 'spare'", rig.Logs.Last(record => record.Id.Id == 100).Message, StringComparison.Ordinal);
            Wait(rig, seconds: 7200, step: 600);
            await hung.OpenAsync();
        }
    }

    [Fact]
    public async Task A_loose_target_is_given_time_in_proportion()
    {
        await using var rig = await StartAsync(targetSeconds: 3600);
        await rig.HoldAsync();
        rig.Try("slow");

        Wait(rig, seconds: 2 * 3600, step: 600);
        Assert.Equal(TargetStatus.Met, rig["slow"].Status);
        Wait(rig, seconds: 9 * 3600, step: 600);
        Assert.Equal(TargetStatus.Missed, rig["slow"].Status);
    }

    [Fact]
    public async Task A_class_with_no_target_that_gets_nothing_is_reported_once_and_degrades_nothing()
    {
        await using var rig = await StartAsync(targetSeconds: 600);
        var running = await rig.HoldAsync("slow");
        var starved = rig.Run("spare");
        for (int minute = 0; minute < 81; minute++)
        {
            var next = Enqueue(rig);
            rig.Advance(60_000);
            await running.OpenAsync();
            await next.Started;
            running = next;
        }

        var health = await rig.CheckHealthAsync();
        Assert.Equal(TimeSpan.FromMinutes(81), rig["spare"].StarvedFor);
        Assert.Equal(HealthStatus.Healthy, health.Status);
        Assert.EndsWith("Class 'spare' has started no job for 81m.", health.Description, StringComparison.Ordinal);
        var warning = Assert.Single(rig.Logs, record => record.Level == LogLevel.Warning);
        Assert.Equal((102, "spare"), (warning.Id.Id, warning.GetStructuredStateValue("ClassName")));

        await running.OpenAsync();
        await starved;
        rig.Advance(1000);
        Assert.Null(rig["spare"].StarvedFor);
        Assert.Single(rig.Logs, record => record.Id.Id == 103);
    }

    private static void Wait(Rig rig, int seconds, int step = 10)
    {
        for (int waited = 0; waited < seconds; waited += step)
        {
            rig.Advance(1000.0 * step);
        }
    }

    private static Gate Enqueue(Rig rig)
    {
        var gate = new Gate();
        gate.Done = rig.Jobs.RunAsync("slow", gate.RunAsync);
        return gate;
    }

    private static async Task BurstAsync(Rig rig, int jobs, double seconds)
    {
        foreach (var gate in Enumerable.Range(0, jobs).Select(_ => Enqueue(rig)).ToList())
        {
            await gate.Started;
            rig.Advance(1000 * seconds);
            await gate.OpenAsync();
        }
    }

    private static async Task TrickleAsync(Rig rig, int jobs, int secondsApart)
    {
        for (int job = 0; job < jobs; job++)
        {
            rig.Advance(1000.0 * secondsApart);
            await rig.Run("slow");
        }
    }

    private Task<Rig> StartAsync(double targetSeconds, double? percentile = null) => Rig.StartAsync(
        options =>
        {
            options.Classes["slow"].TargetWait = TimeSpan.FromSeconds(targetSeconds);
            options.Classes["slow"].TargetPercentile = percentile;
        },
        builder => builder.Services.AddSingleton<IDispatcherObserver>(_observer).AddHealthChecks().AddWaitwiseCheck());

    private sealed class CountingObserver : IDispatcherObserver
    {
        public int Looks { get; private set; }

        public void Observe(DispatcherSnapshot snapshot) => Looks++;
    }
}
