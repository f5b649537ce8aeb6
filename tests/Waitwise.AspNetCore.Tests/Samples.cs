using Microsoft.AspNetCore.Mvc;

namespace Waitwise.AspNetCore.Tests;

/// <summary>The samples in aspnetcore.md and telemetry.md.</summary>
internal static class Samples
{
    public static void Schedule(WebApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"));

        var app = builder.Build();
        app.UseWaitwise();

        app.MapGet("/preview/{id}", Render).WithJobClass("preview");
        app.MapGet("/export", WriteCsvAsync).WithJobClass("archive", bufferResponse: true);
        app.MapGet("/ping", () => "pong");
    }

    public static void Classify(WebApplication app)
    {
        app.UseWaitwise(context => context.Request.Path.StartsWithSegments("/api")
            ? context.User.IsInRole("paying") ? "preview" : "archive"
            : null);
    }

    public static void AwaitAnotherJob(WebApplication app)
    {
        app.MapGet("/poster/{id}", async (int id, HttpContext context, IJobDispatcher jobs) =>
        {
            string sketch = Render(id);
            await context.ReleaseWorkerAsync();
            return await jobs.RunAsync("archive", ct => EnlargeAsync(sketch, ct), context.RequestAborted);
        }).WithJobClass("preview");
    }

    public static void Watch(WebApplicationBuilder builder, WebApplication app)
    {
        builder.Services.AddOpenTelemetry()
            .WithMetrics(metrics => metrics.AddWaitwiseInstrumentation())
            .WithTracing(tracing => tracing.AddWaitwiseInstrumentation());

        app.MapWaitwiseDashboard().RequireAuthorization("Operators");
    }

    private static string Render(int id) => $"picture {id}";

    private static Task<string> EnlargeAsync(string sketch, CancellationToken token) => Task.Run(sketch.ToUpperInvariant, token);

    private static Task WriteCsvAsync(HttpResponse response) => response.WriteAsync("id\n1\n");

    [JobClass("archive")]
    internal sealed class PicturesController : ControllerBase
    {
        [HttpGet("/pictures/{id}"), JobClass("preview")]
        public IActionResult Get(int id) => Ok(Render(id));
    }
}
