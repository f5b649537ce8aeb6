using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>What keys add to the cost of a job. The class is filled before it is served, so that all its keys are active at once.</summary>
[BenchmarkCategory(Marks.Category)]
public class Keys : IDisposable
{
    internal const int Jobs = 200_000;

    private readonly string[] _keys = [.. Enumerable.Range(0, 100_000).Select(i => $"customer-{i}")];
    private readonly Countdown _countdown = new();
    private readonly WaitwiseContender _waitwise = new();

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true)]
    public void NoKeys() => Run(keys: 0);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void TenKeys() => Run(keys: 10);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void HundredThousandKeys() => Run(_keys.Length);

    [GlobalCleanup]
    public void Dispose()
    {
        _waitwise.Dispose();
        _countdown.Dispose();
        GC.SuppressFinalize(this);
    }

    private void Run(int keys)
    {
        var release = _waitwise.Hold();
        _countdown.Reset(Jobs);
        for (int i = 0; i < Jobs; i++)
        {
            var jobs = keys == 0 ? _waitwise.Jobs : _waitwise.Jobs.ForKey(_keys[i % keys]);
            jobs.TryEnqueue(_waitwise.Names[1], _countdown, Countdown.Job);
        }

        release.SetResult();
        _countdown.Wait();
    }
}
