using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Polly;
using Polly.Retry;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in jobs.md, configuration.md and guarantees.md.</summary>
internal static class Dispatching
{
    public static void Configure(IHostApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"))
            .Configure(options => options.AddClass("archive").Penalty = wait => Math.Pow(wait, 3));
    }

    public static async Task<(byte[], bool)> SubmitAsync(IJobDispatcher jobs, string file, CancellationToken token)
    {
        byte[] image = await jobs.RunAsync("preview", ct => RenderAsync(file, ct), token);
        await jobs.EnqueueAsync("archive", ct => PackAsync(file, ct), token);
        bool accepted = jobs.TryEnqueue("archive", file, static (f, ct) => DeleteAsync(f, ct));
        return (image, accepted);
    }

    public static void AddTyped(IHostApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"))
            .AddClassifier<Upload>(upload => upload.UserIsWaiting ? "preview" : "archive")
            .AddHandler<Upload, UploadHandler>();
    }

    public static async Task SubmitTypedAsync(IServiceProvider services, CancellationToken token)
    {
        var uploads = services.GetRequiredService<IJobQueue<Upload>>();
        await uploads.EnqueueAsync(new Upload("photo.raw", UserIsWaiting: true), token);
    }

    public static void Watch(IJobDispatcher jobs)
    {
        foreach (var jobClass in jobs.GetSnapshot().Classes.Where(c => c.Status == TargetStatus.Missed))
        {
            Console.WriteLine($"{jobClass.Name} waits {jobClass.RecentMeanWait} against {jobClass.TargetWait}: {jobClass.MissReason}");
        }
    }

    public static void Callbacks(WaitwiseOptions options, Action<string, object?> saveForLater)
    {
        options.OnJobFailed = failure => Console.Error.WriteLine($"{failure.State}: {failure.Outcome}");
        options.OnJobHandedBack = job => saveForLater(job.ClassName, job.State);
    }

    public static async Task<byte[]> RetryAsync(IJobDispatcher jobs, string file, CancellationToken token)
    {
        var retry = new ResiliencePipelineBuilder()
            .AddRetry(new RetryStrategyOptions
            {
                ShouldHandle = new PredicateBuilder().Handle<IOException>().Handle<JobExpiredException>(),
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
            })
            .Build();

        byte[] image = await retry.ExecuteAsync(async attempt => await jobs.RunAsync("preview", ct => RenderAsync(file, ct), attempt), token);
        return image;
    }

    private static Task<byte[]> RenderAsync(string file, CancellationToken token) => File.ReadAllBytesAsync(file, token);

    private static Task PackAsync(string file, CancellationToken token) => File.AppendAllTextAsync("archive.txt", file, token);

    private static Task DeleteAsync(string file, CancellationToken token) => Task.Run(() => File.Delete(file), token);

    internal sealed record Upload(string Path, bool UserIsWaiting);

    internal sealed class UploadHandler : IJobHandler<Upload>
    {
        public async ValueTask HandleAsync(Upload item, CancellationToken cancellationToken) =>
            await RenderAsync(item.Path, cancellationToken);
    }
}
