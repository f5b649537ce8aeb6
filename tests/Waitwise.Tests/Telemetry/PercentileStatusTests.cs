using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

public sealed class PercentileStatusTests
{
    [Fact]
    public async Task Jobs_that_expire_or_still_wait_past_the_target_are_late_on_every_surface()
    {
        await using var rig = await StartAsync(maxWaitSeconds: 3);
        using var probe = new MeterProbe(rig);
        for (int job = 0; job < 12; job++)
        {
            await rig.Run("slow");
        }

        // Of nine jobs half a second apart, four expire, three wait past the target, and two may yet start in time.
        await rig.HoldAsync();
        for (int job = 0; job < 9; job++)
        {
            rig.Try("slow");
            rig.Advance(500);
        }

        var slow = rig["slow"];
        Assert.Equal((4, 5, 12, 7), (slow.Expired, slow.Waiting, slow.OnTime, slow.Late));
        Assert.Equal(12.0 / 19, slow.WithinTarget.Value, precision: 12);
        Assert.Equal((TargetStatus.Missed, MissReason.Blocking), (slow.Status, slow.MissReason));

        var metrics = probe.Collect();
        Assert.Equal([95, 12, 7], [metrics["waitwise.class.percentile slow"], metrics["waitwise.job.on_time slow"], metrics["waitwise.job.late slow"]]);
        Assert.Equal(12.0 / 19, metrics["waitwise.class.recent_on_time slow"], precision: 8);
        Assert.DoesNotContain("waitwise.job.late fast", metrics.Keys);

        var health = await rig.CheckHealthAsync();
        Assert.StartsWith("Class 'slow' starts 63.1% of its jobs within 1s, against a target of 95%.", health.Description, StringComparison.Ordinal);
        Assert.Equal("95", rig.Logs.First(record => record.Id.Id == 100).GetStructuredStateValue("TargetPercentile"));
    }

    [Fact]
    public async Task Shedding_every_job_before_the_target_is_a_miss()
    {
        await using var rig = await StartAsync(maxWaitSeconds: 0.5);
        await rig.HoldAsync();
        for (int job = 0; job < 5; job++)
        {
            rig.Try("slow");
            rig.Advance(500);
        }

        Assert.Equal((TargetStatus.Missed, 0), (rig["slow"].Status, rig["slow"].WithinTarget));
    }

    [Fact]
    public async Task One_very_late_job_in_a_hundred_ruins_the_mean_and_not_the_percentile()
    {
        await using var rig = await StartAsync();
        var gate = await rig.HoldAsync();
        var late = rig.Run("slow");
        rig.Advance(500_000);
        await gate.OpenAsync();
        await late;
        for (int job = 0; job < 99; job++)
        {
            await rig.Run("slow");
        }

        Assert.Equal((TargetStatus.Met, 0.99, TimeSpan.FromSeconds(5)), (rig["slow"].Status, rig["slow"].RecentWithinTarget, rig["slow"].RecentMeanWait));
    }

    [Fact]
    public async Task A_reload_that_loosens_the_target_ends_the_miss_and_no_counter_falls()
    {
        await using var rig = await StartAsync();
        using var probe = new MeterProbe(rig);
        await rig.HoldAsync();
        for (int job = 0; job < 10; job++)
        {
            rig.Try("slow");
        }

        rig.Advance(2000);
        Assert.Equal((TargetStatus.Missed, 10), (rig["slow"].Status, probe.Collect()["waitwise.job.late slow"]));

        rig.Reload(("Classes:slow:TargetWait", "5s"));

        Assert.Equal((TargetStatus.Met, 10), (rig["slow"].Status, probe.Collect()["waitwise.job.late slow"]));
    }

    private static Task<Rig> StartAsync(double? maxWaitSeconds = null) => Rig.StartAsync(
        options =>
        {
            options.Classes["slow"].TargetPercentile = 95;
            options.Classes["slow"].MaxWait = maxWaitSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
        },
        RigHealth.AddCheck);
}
