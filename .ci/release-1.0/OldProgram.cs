using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Waitwise;
using Waitwise.Policies;
using Waitwise.Simulation;

namespace Release10;

/// <summary>A user's program for release 1.0. Never update it: it stands for the code that users have already built.</summary>
public static class OldProgram
{
    /// <summary>Runs a web host with a job, a typed item, a request and a health check, and then a simulation.</summary>
    public static async Task RunAsync()
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Configuration.AddInMemoryCollection([new("Waitwise:Workers", "2"), new("Waitwise:Classes:preview:TargetWait", "50ms")]);
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"))
            .Configure(options => options.CustomPolicy = () => new DefaultOrder())
            .AddClassifier<string>(_ => "preview")
            .AddHandler<string, Handler>();
        builder.Services.AddHealthChecks().AddWaitwiseCheck();
        await using var app = builder.Build();
        app.UseWaitwise();
        app.MapGet("/", () => JobContext.Current?.ClassName).WithJobClass("preview");
        app.MapHealthChecks("/health");
        app.MapWaitwiseDashboard().AllowAnonymous();
        await app.StartAsync();

        var jobs = Decorate(app.Services.GetRequiredService<IJobDispatcher>());
        Expect(42, await jobs.RunAsync("preview", _ => Task.FromResult(42)));
        await jobs.EnqueueAsync("preview", _ => Task.CompletedTask);
        Expect(true, jobs.TryEnqueue("preview", 0, static (_, _) => ValueTask.CompletedTask));
        await app.Services.GetRequiredService<ILocalJobQueue<string>>().RunAsync("preview");
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new Uri(app.Urls.Single()) };
        Expect("preview", await client.GetStringAsync("/"));
        (await client.GetAsync("/health")).EnsureSuccessStatusCode();
        (await client.GetAsync("/waitwise")).EnsureSuccessStatusCode();
        await app.StopAsync();
        Expect((5, 0), (jobs.GetSnapshot()["preview"].Completed, jobs.GetSnapshot().Faults.Count));

        var options = new WaitwiseOptions();
        options.AddClass("a", TimeSpan.FromSeconds(1));
        Expect(TimeSpan.FromSeconds(0.5), Simulator.Run(options, Workload.FromJobs([new(0, "a", 1), new(0, "a", 1)]))["a"].MeanWait);
        Console.WriteLine($"The old program ran on Waitwise {typeof(IJobDispatcher).Assembly.GetName().Version}");
    }

    /// <summary>Wraps a dispatcher in one that has only the members of release 1.0.</summary>
    public static IJobDispatcher Decorate(IJobDispatcher inner) => new Decorator(inner);

    private static void Expect<T>(T expected, T actual)
    {
        if (!Equals(expected, actual))
        {
            throw new InvalidOperationException($"Expected {expected}, got {actual}.");
        }
    }

    private sealed class Handler : IJobHandler<string>
    {
        public ValueTask HandleAsync(string item, CancellationToken cancellationToken)
        {
            var (className, _, _) = JobContext.Current!.Value;
            Expect(item, className);
            return default;
        }
    }

    private sealed class DefaultOrder : ISchedulingPolicy
    {
        public void StartFrame(QueueState state, FramePlan plan) => Expect("preview", state.Classes[0].Name);
    }

    private sealed class Decorator(IJobDispatcher inner) : IJobDispatcher
    {
        public Task<T> RunAsync<T>(string name, Func<CancellationToken, ValueTask<T>> work, CancellationToken token) => inner.RunAsync(name, work, token);

        public Task<T> RunAsync<T>(string name, Func<CancellationToken, Task<T>> work, CancellationToken token) => inner.RunAsync(name, work, token);

        public Task RunAsync(string name, Func<CancellationToken, ValueTask> work, CancellationToken token) => inner.RunAsync(name, work, token);

        public Task RunAsync(string name, Func<CancellationToken, Task> work, CancellationToken token) => inner.RunAsync(name, work, token);

        public ValueTask EnqueueAsync(string name, Func<CancellationToken, ValueTask> work, CancellationToken token) => inner.EnqueueAsync(name, work, token);

        public ValueTask EnqueueAsync(string name, Func<CancellationToken, Task> work, CancellationToken token) => inner.EnqueueAsync(name, work, token);

        public bool TryEnqueue<T>(string name, T state, Func<T, CancellationToken, ValueTask> work) => inner.TryEnqueue(name, state, work);

        public bool TryEnqueue<T>(string name, T state, Func<T, CancellationToken, Task> work) => inner.TryEnqueue(name, state, work);

        public DispatcherSnapshot GetSnapshot() => inner.GetSnapshot();
    }
}
