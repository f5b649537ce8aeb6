using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

public sealed class HealthCheckTests
{
    [Fact]
    public async Task The_check_is_healthy_only_between_start_and_stop()
    {
        await using var rig = new Rig(build: RigHealth.AddCheck);
        Assert.Equal(HealthStatus.Unhealthy, (await rig.CheckHealthAsync()).Status);

        await rig.Host.StartAsync();
        Assert.Equal(HealthStatus.Healthy, (await rig.CheckHealthAsync()).Status);

        await rig.Host.StopAsync();
        var stopped = await rig.CheckHealthAsync();
        Assert.Equal((HealthStatus.Unhealthy, "The dispatcher has stopped."), (stopped.Status, stopped.Description));
    }

    [Fact]
    public async Task A_missed_target_degrades_the_check_and_is_named()
    {
        await using var rig = await Rig.StartAsync(build: RigHealth.AddCheck);
        await Starvation.StarveFastAsync(rig);

        var result = await rig.CheckHealthAsync();

        Assert.Equal(HealthStatus.Degraded, result.Status);
        Assert.Matches("^Class 'fast' waits .* against a target of 10ms", result.Description);
        Assert.Equal([$"Missed: {rig["fast"].MissReason}", "Met", "NoTarget"], [result.Data["fast"], result.Data["slow"], result.Data["spare"]]);
    }

    [Fact]
    public async Task A_stuck_job_fails_the_check_until_it_ends()
    {
        await using var rig = await Rig.StartAsync(options => options.Classes["spare"].RunTimeout = TimeSpan.FromSeconds(1), RigHealth.AddCheck);
        var gate = await rig.HoldAsync(ignoresToken: true);
        rig.Advance(2000);

        var stuck = await rig.CheckHealthAsync();
        await gate.OpenAsync();

        Assert.Equal(HealthStatus.Unhealthy, stuck.Status);
        Assert.StartsWith("Class 'spare' holds 1 of 1 workers", stuck.Description, StringComparison.Ordinal);
        Assert.Equal(HealthStatus.Healthy, (await rig.CheckHealthAsync()).Status);
    }
}
