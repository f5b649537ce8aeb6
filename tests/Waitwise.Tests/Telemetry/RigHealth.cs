using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

internal static class RigHealth
{
    public static void AddCheck(WaitwiseBuilder builder) => builder.Services.AddHealthChecks().AddWaitwiseCheck();

    public static async Task<HealthReportEntry> CheckHealthAsync(this Rig rig, string check = "waitwise") =>
        (await rig.Host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries[check];
}
