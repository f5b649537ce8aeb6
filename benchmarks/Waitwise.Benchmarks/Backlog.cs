using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>Fills the queues while the worker is held, and then lets it drain them.</summary>
public class Backlog : IDisposable
{
    private readonly Countdown _countdown = new();
    private readonly WaitwiseContender _waitwise = new();

    [Benchmark(OperationsPerInvoke = 1000, Baseline = true)]
    public void Thousand() => Run(1000);

    [Benchmark(OperationsPerInvoke = 1_000_000)]
    public void Million() => Run(1_000_000);

    [GlobalCleanup]
    public void Dispose()
    {
        _waitwise.Dispose();
        _countdown.Dispose();
        GC.SuppressFinalize(this);
    }

    private void Run(int jobs)
    {
        var release = _waitwise.Hold();
        _countdown.Reset(jobs);
        _countdown.Submit(_waitwise, jobs, classes: 4);
        release.SetResult();
        _countdown.Wait();
    }
}
