using System.Threading.RateLimiting;
using BenchmarkDotNet.Attributes;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>Empty jobs whose callers await a result.</summary>
public class Awaited : IDisposable
{
    private const int Jobs = 10_000;
    private static readonly Func<CancellationToken, ValueTask> Work = static _ => ValueTask.CompletedTask;

    private readonly ConcurrencyLimiter _limiter = new(new() { PermitLimit = 1, QueueLimit = Jobs });
    private readonly WaitwiseContender _waitwise = new();
    private readonly Task[] _tasks = new Task[Jobs];

    /// <summary>Whether the jobs find the worker taken. If they do not, the limiter runs each on its caller's thread and queues nothing.</summary>
    [Params(true, false)]
    public bool Queued { get; set; }

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true)]
    public void ConcurrencyLimiter()
    {
        using (Queued ? _limiter.AttemptAcquire() : null)
        {
            for (int i = 0; i < Jobs; i++)
            {
                _tasks[i] = RunLimitedAsync();
            }
        }

        Task.WaitAll(_tasks);
    }

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void RunAsync()
    {
        var release = Queued ? _waitwise.Hold() : null;
        for (int i = 0; i < Jobs; i++)
        {
            _tasks[i] = _waitwise.Jobs.RunAsync(_waitwise.Names[i & 3], Work);
        }

        release?.SetResult();
        Task.WaitAll(_tasks);
    }

    [GlobalCleanup]
    public void Dispose()
    {
        _limiter.Dispose();
        _waitwise.Dispose();
        GC.SuppressFinalize(this);
    }

    private async Task RunLimitedAsync()
    {
        using var lease = await _limiter.AcquireAsync();
        await (lease.IsAcquired ? Work(CancellationToken.None) : throw new InvalidOperationException("The queue is full."));
    }
}
