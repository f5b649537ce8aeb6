using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Waitwise.Benchmarks.Contenders;

/// <summary>A started host with the default policy, and targets of 10 ms, 20 ms and so on.</summary>
internal sealed class WaitwiseContender : IContender
{
    private readonly IConfigurationRoot _configuration = new ConfigurationBuilder().AddInMemoryCollection().Build();
    private readonly IHost _host;

    public WaitwiseContender(int classes = 4, Action<WaitwiseOptions>? configure = null)
    {
        Names = [.. Enumerable.Range(0, classes).Select(i => $"class{i}")];
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddWaitwise(options =>
        {
            foreach (var (index, name) in Names.Index())
            {
                options.AddClass(name, TimeSpan.FromMilliseconds(10 * (index + 1))).Capacity = 1_000_000;
            }

            configure?.Invoke(options);
        });
        builder.Services.AddWaitwise(_configuration);
        _host = builder.Build();
        _host.Start();
        Jobs = _host.Services.GetRequiredService<IJobDispatcher>();
    }

    public string[] Names { get; }

    public IJobDispatcher Jobs { get; }

    public void Submit(int jobClass, Countdown state, Func<Countdown, CancellationToken, ValueTask> work)
    {
        if (!Jobs.TryEnqueue(Names[jobClass], state, work))
        {
            throw new InvalidOperationException("The class is full.");
        }
    }

    /// <summary>Occupies the worker until the returned source is completed.</summary>
    public TaskCompletionSource Hold()
    {
        var held = new TaskCompletionSource();
        var release = new TaskCompletionSource();
        Jobs.TryEnqueue(Names[0], (held, release), static (signals, _) =>
        {
            signals.held.SetResult();
            return signals.release.Task;
        });
        held.Task.Wait();
        return release;
    }

    public void SetWorkers(int workers)
    {
        lock (_configuration)
        {
            _configuration["Workers"] = $"{workers}";
            _configuration.Reload();
        }
    }

    public Task StopAsync() => _host.StopAsync();

    public void Dispose() => _host.Dispose();
}
