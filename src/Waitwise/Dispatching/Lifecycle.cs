using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>Starts the workers, and stops them in stages: drain, hand back and cancel, give up.</summary>
internal sealed class Lifecycle : IDisposable
{
    // How long cancelled jobs get to unwind. It is real time, like the host's timeout that it follows.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    // How long the host's callbacks get to take the jobs that another thread is handing them.
    private static readonly TimeSpan CallbackGrace = TimeSpan.FromSeconds(30);

    private readonly DispatchEngine _engine;
    private readonly Housekeeper _housekeeper;
    private readonly IMachine _machine;

    public Lifecycle(DispatchEngine engine, Housekeeper housekeeper, IMachine machine)
    {
        _engine = engine;
        _housekeeper = housekeeper;
        _machine = machine;
        engine.BecameBusy = housekeeper.Wake;
        engine.WorkerFailed = OnWorkerFailed;
    }

    public void Start()
    {
        _machine.Start(_engine);
        _engine.Start();
    }

    public async Task StopAsync(CancellationToken timeout)
    {
        var drained = _engine.Drain();
        await drained.WaitAsync(timeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Abort();
        await drained.WaitAsync(Grace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Abandon();
        _machine.Dispose();
        await _engine.Outcomes.Pending.WhenDone().WaitAsync(CallbackGrace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _housekeeper.Inspect();
    }

    /// <summary>For a host that is disposed without being stopped: even then no caller is left waiting.</summary>
    public void Dispose()
    {
        _engine.Drain();
        Abort();
        Abandon();
        _machine.Dispose();
        _housekeeper.Dispose();
        _engine.Dispose();
    }

    // Only a defect, a broken clock or a lack of memory can end a worker. Stopping in the open beats queueing for ever.
    private void OnWorkerFailed(Exception exception)
    {
        _engine.Outcomes.Faults.Report("worker", exception);
        _engine.Outcomes.Log(log => log.WorkerFailed(exception));
        _engine.Outcomes.Guard("worker", Dispose);
    }

    private void Abort() => _engine.Outcomes.Pending.Run(() =>
    {
        var unstarted = _engine.Stop();
        _ = Task.WhenAll(_engine.GetWorkers().Select(worker => worker.AbortAsync())).ContinueWith(
            cancelling => _engine.Outcomes.Faults.Report("cancellation callback", cancelling.Exception!),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnFaulted,
            TaskScheduler.Default);
        _engine.Outcomes.HandedBack(unstarted);
    });

    private void Abandon() => _engine.Outcomes.Pending.Run(() =>
    {
        foreach (var worker in _engine.GetWorkers())
        {
            // Only an odd stamp names a job.
            if (_engine.Finish(worker, worker.Stamp | 1, JobOutcome.Cancelled) is { } report)
            {
                _engine.Outcomes.Log(log => log.JobAbandoned(report.ClassName));
                _engine.Outcomes.Ended(report, new OperationCanceledException("The job was still running when the dispatcher stopped."));
            }
        }

        _engine.EndDrain();
    });
}
