using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>One job at a time, each submitted when the last has run, so that each wakes the worker and is a frame of its own.</summary>
public class LightLoad : IDisposable
{
    private const int Jobs = 1000;

    private readonly Countdown _countdown = new();
    private readonly ChannelContender _fifo = ChannelContender.Fifo();
    private readonly ChannelContender _prioritized = ChannelContender.Prioritized();
    private readonly WaitwiseContender _waitwise = new();
    private readonly WaitwiseContender _manyClasses = new(classes: 64);

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true)]
    public void FifoChannel() => Run(_fifo, 4);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void PrioritizedChannel() => Run(_prioritized, 4);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void Waitwise() => Run(_waitwise, 4);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void WaitwiseWith64Classes() => Run(_manyClasses, 64);

    [GlobalCleanup]
    public void Dispose()
    {
        foreach (var snapshot in new[] { _waitwise, _manyClasses }.Select(w => w.Jobs.GetSnapshot()).Where(s => s.Frames > 0))
        {
            Console.WriteLine($"// Frames per job: {(double)snapshot.Frames / snapshot.Classes.Sum(c => c.Completed):0.000}");
        }

        Array.ForEach<IDisposable>([_fifo, _prioritized, _waitwise, _manyClasses, _countdown], part => part.Dispose());
        GC.SuppressFinalize(this);
    }

    private void Run(IContender contender, int classes)
    {
        for (int i = 0; i < Jobs; i++)
        {
            _countdown.Reset(1);
            contender.Submit(i & (classes - 1), _countdown, Countdown.Job);
            _countdown.Wait();
        }
    }
}
