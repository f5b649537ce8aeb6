using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Polly;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in hosting.md.</summary>
internal static class SettingUp
{
    public static void InAHost(IHostApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"));

        builder.Services.AddWaitwise("gpu", options => options.AddClass("render"));
        builder.Services.AddWaitwise("database", builder.Configuration.GetSection("DatabaseJobs"));

        builder.Services.AddHttpClient("model").AddResilienceHandler("waitwise", (pipeline, context) =>
            pipeline.AddRateLimiter(context.ServiceProvider.GetRequiredService<IJobDispatcher>().AsRateLimiter("preview")));

        builder.Services.AddRateLimiter(limits => limits.AddPolicy("previews", context =>
            RateLimitPartition.Get("preview", context.RequestServices.GetRequiredService<IJobDispatcher>().AsRateLimiter)));
    }

    public static async Task WithoutAHostAsync()
    {
        var options = new WaitwiseOptions { Workers = 4 };
        options.AddClass("archive", targetWait: TimeSpan.FromSeconds(30));
        options.OnJobFailed = failure => Console.Error.WriteLine(failure.Exception);
        await using var jobs = JobDispatcher.Start(options);
    }

    public static ResiliencePipeline InPolly(IJobDispatcher jobs)
    {
        var pipeline = new ResiliencePipelineBuilder().AddRateLimiter(jobs.AsRateLimiter("preview")).Build();
        return pipeline;
    }

    internal sealed class Renderer([FromKeyedServices("gpu")] IJobDispatcher gpu)
    {
        public Task RenderAsync(Func<CancellationToken, Task> render) => gpu.RunAsync("render", render);
    }
}
