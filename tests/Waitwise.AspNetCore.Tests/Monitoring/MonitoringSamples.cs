using OpenTelemetry;
using OpenTelemetry.Resources;

namespace Waitwise.AspNetCore.Tests.Monitoring;

/// <summary>The samples in monitoring.md, telemetry.md and dashboard.md.</summary>
internal static class MonitoringSamples
{
    public static void Watch(WebApplicationBuilder builder)
    {
        builder.Services.AddHealthChecks().AddWaitwiseCheck();

        var app = builder.Build();
        app.MapHealthChecks("/health");
        app.MapWaitwiseDashboard().RequireAuthorization("Operators");
    }

    public static void Export(WebApplicationBuilder builder)
    {
        builder.Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("shop").AddEnvironmentVariableDetector())
            .WithMetrics(metrics => metrics.AddWaitwiseInstrumentation())
            .WithTracing(tracing => tracing.AddWaitwiseInstrumentation())
            .UseOtlpExporter();
    }

    public static void WatchNamed(WebApplicationBuilder builder, WebApplication app)
    {
        builder.Services.AddHealthChecks().AddNamedWaitwiseCheck("gpu");

        app.MapNamedWaitwiseDashboard("gpu", "/waitwise-gpu").RequireAuthorization("Operators");
    }
}
