using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Time.Testing;
using Waitwise.Dispatching;

namespace Waitwise.Simulation.Tests.Engine;

/// <summary>Plays jobs through a real dispatcher on a fake clock, which moves only once the workers have reacted to the last event.</summary>
internal sealed class SteppedDispatcher : IDisposable
{
    // Turns a hang into a failure. No test waits for it to pass.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly FakeTimeProvider _clock = new();
    private readonly BlockingCollection<(TraceJob Job, JobContext Context, TaskCompletionSource End)> _starts = [];
    private readonly List<(double Time, TaskCompletionSource End)> _running = [];
    private readonly ServiceProvider _services;
    private readonly LiveDispatcher _dispatcher;
    private readonly int _workers;
    private long _started;
    private long _ended;
    private double _now;

    public SteppedDispatcher(WaitwiseOptions options, bool hasActuator)
    {
        var builder = new ServiceCollection().AddSingleton<TimeProvider>(_clock).AddSingleton(Options.Create(options)).AddWaitwise(_ => { });
        _services = (hasActuator ? builder.AddActuator(_ => { }) : builder).Services.BuildServiceProvider();
        _dispatcher = _services.GetRequiredService<LiveDispatcher>();
        _workers = options.Workers;
        _dispatcher.Lifecycle.Start();
    }

    public List<SimulatedJob> Jobs { get; } = [];

    /// <summary>For each class, the jobs that were late and those that were judged.</summary>
    public (long Late, long Judged)[] Counts =>
        _dispatcher.Engine.WithScheduler(scheduler => scheduler.State.Classes.Select(c => (c.Late, c.Judged)).ToArray());

    public DispatcherSnapshot Play(IEnumerable<TraceJob> jobs)
    {
        var arrivals = new Queue<TraceJob>(jobs);
        while (arrivals.Count + _running.Count > 0)
        {
            double next = _running.Select(job => job.Time).Concat(arrivals.Take(1).Select(job => job.Arrival)).Min();
            _clock.Advance(Setups.Seconds(next - _now));
            _now = next;
            if (arrivals.TryPeek(out var job) && job.Arrival == _now)
            {
                Submit(arrivals.Dequeue());
            }

            if (_running.FindIndex(job => job.Time == _now) is >= 0 and var index)
            {
                _running[index].End.SetResult();
                _running.RemoveAt(index);
                _ended++;
            }

            // While every worker is busy nothing looks at the dispatcher, so that it finds its arrivals as late as it would in a host.
            if (_running.Count < _workers)
            {
                AwaitStarts();
            }
        }

        return _dispatcher.GetSnapshot();
    }

    public void Dispose()
    {
        _running.ForEach(job => job.End.SetResult());
        _services.Dispose();
        _starts.Dispose();
    }

    private void Submit(TraceJob job)
    {
        if (!(job.Key is null ? _dispatcher : _dispatcher.ForKey(job.Key)).TryEnqueue(job.ClassName, job, Hold))
        {
            Jobs.Add(new SimulatedJob(job.Arrival, job.ClassName, job.Size, 0, JobFate.Rejected, null) { Key = job.Key });
        }
    }

    // It blocks, so that the worker ends this job and takes its next turn in one step, which a snapshot can show.
    private ValueTask Hold(TraceJob job, CancellationToken cancellationToken)
    {
        var end = new TaskCompletionSource();
        _starts.Add((job, JobContext.Current!.Value, end), cancellationToken);
        end.Task.Wait(cancellationToken);
        return default;
    }

    // Caps and kept workers leave jobs waiting beside a free worker, so only the scheduler can say when no more will start.
    private void AwaitStarts()
    {
        long started = 0;
        bool HasSettled() => _dispatcher.Engine.WithScheduler(scheduler =>
        {
            started = scheduler.Records.Sum(record => record.Started);
            int busy = scheduler.State.BusyWorkers;
            return started - busy == _ended && (busy == _workers || !scheduler.HasEligibleJob);
        });

        Assert.True(SpinWait.SpinUntil(HasSettled, Patience), "A job could start, and no worker took it.");
        for (; _started < started; _started++)
        {
            Assert.True(_starts.TryTake(out var start, Patience));
            var (job, context, end) = start;
            _running.Add((_now + (job.Size / context.Level.Speed), end));
            Jobs.Add(new SimulatedJob(job.Arrival, context.ClassName, job.Size, context.Wait.TotalSeconds, JobFate.Ran, context.Level) { Key = context.Key });
        }
    }
}
