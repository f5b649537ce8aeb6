using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using Waitwise;
using WebApp;

var builder = WebApplication.CreateBuilder(new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory });

if (builder.Configuration.GetValue("Demo", true))
{
    builder.Configuration.AddJsonFile("demo.json");
    builder.Services.AddHostedService<DemoLoad>();
}

builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"));
builder.Services.AddHealthChecks().AddWaitwiseCheck();

var telemetry = builder.Services.AddOpenTelemetry()
    .ConfigureResource(resource => resource.AddService(builder.Environment.ApplicationName).AddEnvironmentVariableDetector())
    .WithMetrics(metrics => metrics.AddWaitwiseInstrumentation().AddPrometheusExporter());

if (builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"] is not null)
{
    telemetry.WithTracing(tracing => tracing.AddWaitwiseInstrumentation().AddSource("Microsoft.AspNetCore"))
        .WithLogging(_ => { }, logs => logs.IncludeFormattedMessage = true)
        .UseOtlpExporter();
}

builder.Services.AddRateLimiter(_ => { });

var app = builder.Build();

var gate = app.Configuration.GetValue("Gate", Gate.Waitwise);
if (gate == Gate.Waitwise)
{
    app.UseWaitwise();
    app.MapGet("/preview", Work.PreviewAsync).WithJobClass("preview");
    app.MapGet("/report", Work.ReportAsync).WithJobClass("report");
    app.MapGet("/archive", Work.ArchiveAsync).WithJobClass("archive");
}
else
{
    app.MapBehindLimiter(isShared: gate == Gate.SharedLimiter);
}

// Open to all only because this app listens on loopback. A real one calls RequireAuthorization.
app.MapWaitwiseDashboard().AllowAnonymous();
app.MapHealthChecks("/health");
app.MapPrometheusScrapingEndpoint("/metrics");
app.MapGet("/", () => Results.Redirect("/waitwise"));

app.Run();
