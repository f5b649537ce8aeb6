using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.RateLimiting;

namespace Waitwise.AspNetCore.Tests.RateLimiting;

/// <summary>The limiter inside the libraries that take one. There is one worker, and each class has room for one waiting job.</summary>
public sealed class LimiterConsumerTests : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly JobDispatcher _jobs = JobDispatcher.Start(new WaitwiseOptions
    {
        Policy = PolicyKind.StrictPriority,
        Classes =
        {
            ["fast"] = new() { TargetWait = TimeSpan.FromMilliseconds(10), Capacity = 1 },
            ["slow"] = new() { TargetWait = TimeSpan.FromSeconds(1), Capacity = 1 },
        },
    });

    private readonly List<string> _served = [];

    public async ValueTask DisposeAsync()
    {
        await _jobs.StopAsync(new CancellationToken(canceled: true));
        await _jobs.DisposeAsync();
    }

    [Fact]
    public async Task Polly_orders_calls_by_target_and_rejects_those_of_a_full_class()
    {
        var pipelines = _jobs.GetSnapshot().Classes.ToDictionary(
            c => c.Name, c => new ResiliencePipelineBuilder().AddRateLimiter(_jobs.AsRateLimiter(c.Name)).Build());

        await OverloadAsync(
            name => pipelines[name].ExecuteAsync(_ => ValueTask.FromResult(Serve(name))).AsTask(),
            refused => Assert.ThrowsAsync<RateLimiterRejectedException>(() => refused));
    }

    [Fact]
    public async Task Polly_frees_the_worker_between_retries_and_after_a_failure()
    {
        int attempts = 0;
        var pipeline = new ResiliencePipelineBuilder()
            .AddRetry(new() { MaxRetryAttempts = 2, Delay = TimeSpan.Zero })
            .AddRateLimiter(_jobs.AsRateLimiter("fast"))
            .Build();

        await Assert.ThrowsAsync<IOException>(() => pipeline.ExecuteAsync(_ => throw new IOException($"Attempt {++attempts}")).AsTask().WaitAsync(Patience));

        Assert.Equal((3, 0), (attempts, _jobs.GetSnapshot()["fast"].Running));
    }

    [Fact]
    public async Task An_HttpClient_resilience_handler_does_the_same()
    {
        await using var server = await StartServerAsync(isLimited: false);
        var services = new ServiceCollection();
        foreach (var jobClass in _jobs.GetSnapshot().Classes)
        {
            services.AddHttpClient(jobClass.Name, client => client.BaseAddress = new Uri(server.Urls.Single()))
                .ConfigurePrimaryHttpMessageHandler(() => new SocketsHttpHandler { UseProxy = false })
                .AddResilienceHandler("waitwise", pipeline => pipeline.AddRateLimiter(_jobs.AsRateLimiter(jobClass.Name)));
        }

        await using var provider = services.BuildServiceProvider();

        await OverloadAsync(
            name => provider.GetRequiredService<IHttpClientFactory>().CreateClient(name).GetStringAsync(name),
            refused => Assert.ThrowsAsync<RateLimiterRejectedException>(() => refused));
    }

    [Fact]
    public async Task So_does_ASP_NET_Core_whose_first_synchronous_try_counts_as_no_rejection()
    {
        await using var server = await StartServerAsync(isLimited: true);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(server.Urls.Single()) };

        await OverloadAsync(
            client.GetStringAsync,
            async refused => Assert.Equal(HttpStatusCode.ServiceUnavailable, (await Assert.ThrowsAsync<HttpRequestException>(() => refused)).StatusCode));
    }

    [Fact]
    public async Task A_client_that_hangs_up_leaves_the_queue()
    {
        await using var server = await StartServerAsync(isLimited: true);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(server.Urls.Single()) };
        using var hangUp = new CancellationTokenSource();
        using var held = await _jobs.AcquireAsync("fast");
        var request = client.GetStringAsync("slow", hangUp.Token);
        await UntilAsync("slow", c => c.Waiting == 1);

        await hangUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => request);
        await UntilAsync("slow", c => c.Cancelled == 1);
        Assert.Equal((0, 0), (_jobs.GetSnapshot()["slow"].Waiting, _served.Count));
    }

    private async Task OverloadAsync(Func<string, Task<string>> call, Func<Task, Task> expectRefusal)
    {
        var held = await _jobs.AcquireAsync("fast");
        var slow = call("slow");
        await UntilAsync("slow", c => c.Waiting == 1);
        var fast = call("fast");
        await UntilAsync("fast", c => c.Waiting == 1);

        await expectRefusal(call("slow").WaitAsync(Patience));
        held.Dispose();

        Assert.Equal(["slow", "fast"], await Task.WhenAll(slow, fast).WaitAsync(Patience));
        Assert.Equal(["fast", "slow"], _served);
        await UntilAsync("slow", c => c.Completed == 1);
        Assert.Equal((0, 1), (_jobs.GetSnapshot()["fast"].Rejected, _jobs.GetSnapshot()["slow"].Rejected));
    }

    private async Task<WebApplication> StartServerAsync(bool isLimited)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddRateLimiter(options => options.AddPolicy(
            "waitwise", context => RateLimitPartition.Get(context.Request.Path.Value![1..], _jobs.AsRateLimiter)));
        var app = builder.Build();
        app.UseRateLimiter();
        var endpoint = app.MapGet("/{name}", Serve);
        if (isLimited)
        {
            endpoint.RequireRateLimiting("waitwise");
        }

        await app.StartAsync();
        return app;
    }

    // The limiter lets one call in at a time.
    private string Serve(string name)
    {
        _served.Add(name);
        return name;
    }

    // A request reaches the limiter over a socket, and the dispatcher has no signal for that.
    private async Task UntilAsync(string className, Func<ClassSnapshot, bool> condition)
    {
        using var timeout = new CancellationTokenSource(Patience);
        while (!condition(_jobs.GetSnapshot()[className]))
        {
            await Task.Delay(1, timeout.Token);
        }
    }
}
