using Microsoft.AspNetCore.Mvc;

namespace Waitwise.AspNetCore.Tests.Requests;

/// <summary>The samples in the guide to requests, and in its reference page.</summary>
internal static class RequestSamples
{
    public static void Schedule(WebApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(options =>
        {
            options.Workers = 2;
            options.AddClass("preview", TimeSpan.FromMilliseconds(50)).MaxWait = TimeSpan.FromSeconds(2);
            options.AddClass("archive");
        });

        var app = builder.Build();
        app.UseWaitwise();

        app.MapGet("/preview/{id}", Render).WithJobClass("preview");
        app.MapGet("/archive/{id}", Render).WithJobClass("archive");
        app.MapGet("/ping", () => "pong");
    }

    public static void WorkWhileWriting(WebApplication app)
    {
        app.MapGet("/export", WriteCsvAsync).WithJobClass("archive", bufferResponse: true);
        app.MapGet("/chat", StreamTokens).WithJobClass("preview", mark => mark.StreamResponse = true);
    }

    public static void Classify(WebApplication app)
    {
        app.UseWaitwise(new RequestSchedulingOptions
        {
            Classifier = context => context.Request.Path.StartsWithSegments("/api") ? "archive" : null,
            KeySelector = context => context.User.FindFirst("tenant")?.Value,
        });
    }

    public static void NameTheDispatcher(WebApplicationBuilder builder, WebApplication app)
    {
        builder.Services.AddWaitwise("gpu", options => options.AddClass("render"));

        app.MapGet("/render/{id}", Render).WithJobClass("render", mark => mark.Dispatcher = "gpu");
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

    private static string Render(int id) => $"picture {id}";

    private static Task<string> EnlargeAsync(string sketch, CancellationToken token) => Task.Run(sketch.ToUpperInvariant, token);

    private static Task WriteCsvAsync(HttpResponse response) => response.WriteAsync("id\n1\n");

    private static IResult StreamTokens(string prompt) => Results.ServerSentEvents(prompt.Split(' ').ToAsyncEnumerable());

    [JobClass("archive")]
    public sealed class PicturesController : ControllerBase
    {
        [HttpGet("/pictures/{id}"), JobClass("preview")]
        public IActionResult Get(int id) => Ok(Render(id));
    }
}
