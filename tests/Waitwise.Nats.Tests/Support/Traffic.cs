using System.Collections.Concurrent;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests.Support;

/// <summary>Submits through every node until it is disposed, and repeats a job that was not confirmed under the same id.</summary>
public sealed class Traffic : IAsyncDisposable
{
    // Each loop pauses for 10 ms, so there are at most a hundred jobs a second in each.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(10);

    private readonly Task _running;
    private volatile bool _isEnding;
    private int _lastId;
    private int _refusals;

    public Traffic(IEnumerable<TestNode> nodes, int loopsPerNode = 1, int firstId = 0)
    {
        _lastId = firstId - 1;
        _running = Task.WhenAll(nodes.SelectMany(node => Enumerable.Repeat(node, loopsPerNode)).Select(SubmitAsync));
    }

    public ConcurrentQueue<int> Confirmed { get; } = [];

    public ConcurrentQueue<NatsException> Errors { get; } = [];

    public int Refusals => Volatile.Read(ref _refusals);

    /// <summary>Waits until so many more jobs have been confirmed.</summary>
    public async Task FlowsAsync(int jobs = 50)
    {
        int goal = Confirmed.Count + jobs;
        await Eventually.True(() => Confirmed.Count >= goal || _running.IsFaulted, $"{jobs} more jobs are confirmed");
    }

    public async ValueTask DisposeAsync()
    {
        _isEnding = true;
        await _running;
    }

    private async Task SubmitAsync(TestNode node)
    {
        for (int id = Interlocked.Increment(ref _lastId); !_isEnding; await Task.Delay(Pause))
        {
            try
            {
                await node.Queue.EnqueueAsync(new Parcel(id), $"{id}");
                Confirmed.Enqueue(id);
                id = Interlocked.Increment(ref _lastId);
            }
            catch (JobStreamFullException)
            {
                Interlocked.Increment(ref _refusals);
            }
            catch (NatsException exception)
            {
                Errors.Enqueue(exception);
            }
        }
    }
}
