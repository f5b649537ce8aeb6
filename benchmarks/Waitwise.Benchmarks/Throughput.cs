using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>Empty jobs from submission to completion, with one worker and four classes.</summary>
public class Throughput : IDisposable
{
    internal const int Jobs = 100_000;

    private readonly Countdown _countdown = new();
    private readonly ChannelContender _fifo = ChannelContender.Fifo();
    private readonly ChannelContender _prioritized = ChannelContender.Prioritized();
    private readonly ActionBlockContender _block = new(synchronous: false);
    private readonly ActionBlockContender _synchronousBlock = new(synchronous: true);
    private readonly WaitwiseContender _waitwise = new();

    [Params(1, 2, 8)]
    public int Producers { get; set; }

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void FifoChannel() => _countdown.Run(_fifo, Jobs, producers: Producers);

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true), BenchmarkCategory(Marks.Category)]
    public void PrioritizedChannel() => _countdown.Run(_prioritized, Jobs, producers: Producers);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void ActionBlock() => _countdown.Run(_block, Jobs, producers: Producers);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void SynchronousActionBlock() => _countdown.Run(_synchronousBlock, Jobs, producers: Producers);

    [Benchmark(OperationsPerInvoke = Jobs), BenchmarkCategory(Marks.Category)]
    public void Waitwise() => _countdown.Run(_waitwise, Jobs, producers: Producers);

    [GlobalCleanup]
    public void Dispose()
    {
        Array.ForEach<IDisposable>([_fifo, _prioritized, _block, _synchronousBlock, _waitwise, _countdown], part => part.Dispose());
        GC.SuppressFinalize(this);
    }
}
