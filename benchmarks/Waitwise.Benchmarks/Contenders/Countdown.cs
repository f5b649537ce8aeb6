using System.Runtime.InteropServices;

namespace Waitwise.Benchmarks.Contenders;

/// <summary>The empty job: it counts itself, and the last one of a batch signals.</summary>
internal sealed class Countdown : IDisposable
{
    public static readonly Func<Countdown, CancellationToken, ValueTask> Job = static (countdown, _) =>
    {
        if (--countdown._remaining.Value == 0)
        {
            countdown._done.Set();
        }

        return ValueTask.CompletedTask;
    };

    private readonly ManualResetEventSlim _done = new();
    private PaddedCount _remaining;

    public void Reset(int jobs)
    {
        _done.Reset();
        _remaining.Value = jobs;
    }

    public void Wait() => _done.Wait();

    public void Dispose() => _done.Dispose();

    /// <summary>Submits a batch, spread evenly over the classes and the producers, and waits until it has run.</summary>
    public void Run(IContender contender, int jobs, int classes = 4, int producers = 1)
    {
        Reset(jobs);
        if (producers == 1)
        {
            Submit(contender, jobs, classes);
        }
        else
        {
            StartProducers(contender, jobs, classes, producers);
        }

        Wait();
    }

    public void Submit(IContender contender, int jobs, int classes)
    {
        for (int i = 0; i < jobs; i++)
        {
            contender.Submit(i & (classes - 1), this, Job);
        }
    }

    // Threads of their own, so that the producers do not starve the worker of a place in the thread pool.
    private void StartProducers(IContender contender, int jobs, int classes, int producers)
    {
        for (int i = 0; i < producers; i++)
        {
            new Thread(() => Submit(contender, jobs / producers, classes)).Start();
        }
    }

    // The worker writes the count for every job, which must not disturb whatever the producer reads next to it.
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct PaddedCount
    {
        [FieldOffset(128)]
        public int Value;
    }
}
