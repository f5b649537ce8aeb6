using System.Threading.RateLimiting;
using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>128 callers, each awaiting one job after another, where every job yields once: a semaphore's usual life.</summary>
[BenchmarkCategory(Marks.Category)]
public class Callers : IDisposable
{
    internal const int Jobs = Count * JobsEach;

    private const int Count = 128;
    private const int JobsEach = 200;
    private static readonly Func<CancellationToken, ValueTask> Work = static async _ => await Task.Yield();

    private ConcurrencyLimiter _limiter = null!;
    private WaitwiseContender _waitwise = null!;

    [Params(1, 8, 64)]
    public int Workers { get; set; }

    [GlobalSetup]
    public void Start()
    {
        _limiter = new(new() { PermitLimit = Workers, QueueLimit = Count });
        _waitwise = new(configure: options => options.Workers = Workers);
    }

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true)]
    public void ConcurrencyLimiter() => Run(async _ =>
    {
        for (int i = 0; i < JobsEach; i++)
        {
            using var lease = await _limiter.AcquireAsync();
            await Work(CancellationToken.None);
        }
    });

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void Lease() => Run(async className =>
    {
        for (int i = 0; i < JobsEach; i++)
        {
            using var lease = await _waitwise.Jobs.AcquireAsync(className);
            await Work(CancellationToken.None);
        }
    });

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void RunAsync() => Run(async className =>
    {
        for (int i = 0; i < JobsEach; i++)
        {
            await _waitwise.Jobs.RunAsync(className, Work);
        }
    });

    [GlobalCleanup]
    public void Dispose()
    {
        _limiter.Dispose();
        _waitwise.Dispose();
        GC.SuppressFinalize(this);
    }

    private void Run(Func<string, Task> call) => Task.WaitAll(Enumerable.Range(0, Count).Select(caller => Task.Run(() => call(_waitwise.Names[caller & 3]))));
}
