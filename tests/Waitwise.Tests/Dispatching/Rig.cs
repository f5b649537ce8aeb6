using System.Collections.Concurrent;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;
using Microsoft.Extensions.Time.Testing;
using Waitwise.Dispatching;

namespace Waitwise.Tests.Dispatching;

/// <summary>A real host on a fake clock, with the classes "fast" (10 ms), "slow" (1 s) and "spare" (best effort).</summary>
internal sealed class Rig : IAsyncDisposable
{
    /// <summary>Turns a hang into a failure. No test waits for it to pass.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public Rig(Action<WaitwiseOptions>? configure = null, Action<WaitwiseBuilder>? build = null)
    {
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<TimeProvider>(Clock);
        builder.Logging.AddFakeLogging().SetMinimumLevel(LogLevel.Information).AddFilter("Microsoft", LogLevel.None);
        builder.Services.AddWaitwise(options =>
        {
            options.Policy = PolicyKind.StrictPriority;
            options.AddClass("fast", TimeSpan.FromMilliseconds(10));
            options.AddClass("slow", TimeSpan.FromSeconds(1));
            options.AddClass("spare");
            options.OnJobFailed = Failures.Enqueue;
            options.OnJobHandedBack = HandedBack.Enqueue;
            configure?.Invoke(options);
        });
        var waitwise = builder.Services.AddWaitwise(Configuration);
        build?.Invoke(waitwise);
        Host = builder.Build();
        Jobs = Host.Services.GetRequiredService<IJobDispatcher>();
    }

    public IHost Host { get; }

    public IJobDispatcher Jobs { get; }

    public FakeTimeProvider Clock { get; } = new();

    public IConfigurationRoot Configuration { get; } = new ConfigurationBuilder().AddInMemoryCollection().Build();

    public ConcurrentQueue<JobFailure> Failures { get; } = new();

    public ConcurrentQueue<UnstartedJob> HandedBack { get; } = new();

    /// <summary>The labels of the jobs from <see cref="Run"/> and <see cref="Mark"/>, in the order they ran.</summary>
    public ConcurrentQueue<string> Ran { get; } = new();

    public IReadOnlyList<FakeLogRecord> Logs => Host.Services.GetFakeLogCollector().GetSnapshot();

    public ClassSnapshot this[string className] => Jobs.GetSnapshot()[className];

    public static async Task<Rig> StartAsync(Action<WaitwiseOptions>? configure = null, Action<WaitwiseBuilder>? build = null)
    {
        var rig = new Rig(configure, build);
        await rig.Host.StartAsync();
        return rig;
    }

    public Func<CancellationToken, ValueTask> Mark(string label) => _ =>
    {
        Ran.Enqueue(label);
        return default;
    };

    public Task Run(string className, string label = "", CancellationToken token = default) => Jobs.RunAsync(className, Mark(label), token).WaitAsync(Patience, CancellationToken.None);

    public bool Try(string className, string label = "") => Jobs.TryEnqueue(className, label, (text, token) => Mark(text)(token));

    /// <summary>Returns once a job holds a worker.</summary>
    public async Task<Gate> HoldAsync(string className = "spare", bool ignoresToken = false, CancellationToken token = default)
    {
        var gate = new Gate(ignoresToken);
        gate.Done = Jobs.RunAsync(className, gate.RunAsync, token).WaitAsync(Patience, CancellationToken.None);
        await gate.Started;
        return gate;
    }

    /// <summary>Returns once everything submitted so far has run, since "spare" is served last.</summary>
    public Task DrainAsync() => Jobs.RunAsync("spare", _ => ValueTask.CompletedTask).WaitAsync(Patience);

    /// <summary>Has closed the intake by the time it returns, which stopping the host need not have.</summary>
    public Task StopAsync(CancellationToken timeout = default) =>
        Host.Services.GetRequiredService<LiveDispatcher>().Lifecycle.StopAsync(timeout).WaitAsync(Patience, CancellationToken.None);

    public void Advance(double milliseconds) => Clock.Advance(TimeSpan.FromMilliseconds(milliseconds));

    public void Reload(params (string Key, string? Value)[] changes)
    {
        foreach (var (key, value) in changes)
        {
            Configuration[key] = value;
        }

        Configuration.Reload();
    }

    public ValueTask DisposeAsync() => ((IAsyncDisposable)Host).DisposeAsync();
}
