namespace Waitwise.AspNetCore.Tests;

/// <summary>The samples in dashboard.md and telemetry.md.</summary>
internal static class Samples
{
    public static void Watch(WebApplicationBuilder builder, WebApplication app)
    {
        builder.Services.AddOpenTelemetry()
            .WithMetrics(metrics => metrics.AddWaitwiseInstrumentation())
            .WithTracing(tracing => tracing.AddWaitwiseInstrumentation());

        app.MapWaitwiseDashboard().RequireAuthorization("Operators");
    }
}
