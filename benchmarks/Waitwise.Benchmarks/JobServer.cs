using BenchmarkDotNet.Attributes;
using Hangfire;
using Hangfire.InMemory;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>Hangfire does far more for each job, such as serializing it and keeping its history; this shows the price of that.</summary>
public class JobServer : IDisposable
{
    private const int Jobs = 1000;
    private static readonly Countdown Remaining = new();

    private readonly WaitwiseContender _waitwise = new();
    private InMemoryStorage? _storage;
    private BackgroundJobServer? _server;
    private BackgroundJobClient? _client;

    public static Task EmptyJob() => Countdown.Job(Remaining, CancellationToken.None).AsTask();

    [GlobalSetup(Target = nameof(HangfireInMemory))]
    public void StartHangfire()
    {
        _storage = new InMemoryStorage(new InMemoryStorageOptions { MaxExpirationTime = TimeSpan.FromSeconds(1) });
        _server = new BackgroundJobServer(new BackgroundJobServerOptions { WorkerCount = 1, Queues = _waitwise.Names }, _storage);
        _client = new BackgroundJobClient(_storage);
    }

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true)]
    public void Waitwise() => Remaining.Run(_waitwise, Jobs);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void HangfireInMemory()
    {
        Remaining.Reset(Jobs);
        for (int i = 0; i < Jobs; i++)
        {
            _client.Enqueue(_waitwise.Names[i & 3], () => EmptyJob());
        }

        Remaining.Wait();
    }

    [GlobalCleanup]
    public void Dispose()
    {
        _server?.Dispose();
        _storage?.Dispose();
        _waitwise.Dispose();
        GC.SuppressFinalize(this);
    }
}
