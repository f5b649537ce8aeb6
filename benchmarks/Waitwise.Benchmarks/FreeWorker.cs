using System.Threading.RateLimiting;
using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>Taking a free worker and giving it back. Each lease is a busy period, and so a frame, of its own.</summary>
[BenchmarkCategory(Marks.Category)]
public class FreeWorker : IDisposable
{
    internal const int Leases = 10_000;

    private readonly ConcurrencyLimiter _limiter = new(new() { PermitLimit = 1, QueueLimit = 1 });
    private readonly WaitwiseContender _waitwise = new();

    [Benchmark(OperationsPerInvoke = Leases, Baseline = true)]
    public async Task ConcurrencyLimiter()
    {
        for (int i = 0; i < Leases; i++)
        {
            using var lease = await _limiter.AcquireAsync();
        }
    }

    [Benchmark(OperationsPerInvoke = Leases)]
    public async Task Lease()
    {
        for (int i = 0; i < Leases; i++)
        {
            using var lease = await _waitwise.Jobs.AcquireAsync(_waitwise.Names[i & 3]);
        }
    }

    [GlobalCleanup]
    public void Dispose()
    {
        _limiter.Dispose();
        _waitwise.Dispose();
        GC.SuppressFinalize(this);
    }
}
