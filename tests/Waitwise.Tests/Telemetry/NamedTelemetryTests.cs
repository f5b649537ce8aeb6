using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

public sealed class NamedTelemetryTests
{
    [Fact]
    public async Task Only_a_named_dispatcher_adds_its_name_to_its_series()
    {
        await using var rig = await StartAsync();
        using var probe = new MeterProbe(rig);
        var gpu = rig.Host.Services.GetRequiredKeyedService<IJobDispatcher>("gpu");
        await gpu.RunAsync("fast", rig.Mark("")).WaitAsync(Rig.Patience);

        Assert.Equal([0], probe.Recorded("waitwise.job.wait fast gpu"));
        Assert.Empty(probe.Recorded("waitwise.job.wait fast"));
        var now = probe.Collect();
        Assert.Equal([0, 1], [now["waitwise.job.accepted fast"], now["waitwise.job.accepted fast gpu"]]);
        Assert.Equal([1, 3], [now["waitwise.worker.limit"], now["waitwise.worker.limit gpu"]]);
    }

    [Fact]
    public async Task Each_dispatcher_has_a_health_check_of_its_own()
    {
        await using var rig = await StartAsync();

        await Starvation.StarveFastAsync(rig);

        Assert.Equal(HealthStatus.Degraded, (await rig.CheckHealthAsync()).Status);
        Assert.Equal(HealthStatus.Healthy, (await rig.CheckHealthAsync("waitwise-gpu")).Status);
    }

    private static Task<Rig> StartAsync() => Rig.StartAsync(build: builder =>
    {
        builder.Services.AddHealthChecks().AddWaitwiseCheck().AddNamedWaitwiseCheck("gpu");
        builder.Services.AddWaitwise("gpu", options =>
        {
            options.Workers = 3;
            options.AddClass("fast", TimeSpan.FromMilliseconds(10));
        });
    });
}
