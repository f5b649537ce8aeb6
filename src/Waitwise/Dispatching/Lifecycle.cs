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

    // One for each worker, so that a job which is slow to unwind does not delay the others' cancellation.
    // Never disposed: they hold no timer, and an abandoned job may still use its token.
    private readonly CancellationTokenSource[] _aborts;
    private readonly Lock _sync = new();
    private Task _workers = Task.CompletedTask;

    public Lifecycle(DispatchEngine engine, LevelSwitch? levels, Housekeeper housekeeper, IMachine machine)
    {
        _engine = engine;
        _housekeeper = housekeeper;
        _machine = machine;
        _aborts = [.. Enumerable.Range(0, engine.Settings.Workers).Select(_ => new CancellationTokenSource())];
        engine.Workers = [.. _aborts.Select(abort => new Worker(engine, levels, abort.Token))];
    }

    /// <summary>The workers are queued before this returns, so a stop straight after it still drains.</summary>
    public void Start()
    {
        lock (_sync)
        {
            _machine.Start(_engine);
            if (_engine.Start())
            {
                _workers = DispatchClock.Detached(() => Task.WhenAll(_engine.Workers.Select(worker => Task.Run(() => SuperviseAsync(worker)))));
            }
        }
    }

    public async Task StopAsync(CancellationToken timeout)
    {
        var workers = Drain();
        await workers.WaitAsync(timeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Abort();
        await workers.WaitAsync(Grace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Abandon();
        _machine.Dispose();
        await _engine.Outcomes.Pending.WhenDone().WaitAsync(CallbackGrace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _housekeeper.Inspect();
    }

    /// <summary>For a host that is disposed without being stopped: even then no caller is left waiting.</summary>
    public void Dispose()
    {
        Drain();
        Abort();
        Abandon();
        _machine.Dispose();
        _housekeeper.Dispose();
        _engine.Dispose();
    }

    private Task Drain()
    {
        _engine.Drain();
        lock (_sync)
        {
            return _workers;
        }
    }

    // Only a defect, a broken clock or a lack of memory can end a worker. Stopping in the open beats queueing for ever.
    private async Task SuperviseAsync(Worker worker)
    {
        try
        {
            await worker.RunAsync().ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            _engine.Outcomes.Faults.Report("worker", exception);
            _engine.Outcomes.Log(log => log.WorkerFailed(exception));
            Dispose();
        }
    }

    private void Abort() => _engine.Outcomes.Pending.Run(() =>
    {
        var unstarted = _engine.Stop();

        // The jobs' cancellation callbacks run on the thread pool, where one that blocks cannot hold up the stop.
        _ = Task.WhenAll(_aborts.Select(abort => abort.CancelAsync())).ContinueWith(
            cancelling => _engine.Outcomes.Faults.Report("cancellation callback", cancelling.Exception!),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnFaulted,
            TaskScheduler.Default);
        _engine.Outcomes.HandedBack(unstarted);
    });

    private void Abandon() => _engine.Outcomes.Pending.Run(() =>
    {
        foreach (var worker in _engine.Workers)
        {
            if (_engine.Finish(worker, JobOutcome.Cancelled) is { } report)
            {
                _engine.Outcomes.Log(log => log.JobAbandoned(report.ClassName));
                _engine.Outcomes.Ended(report, new OperationCanceledException("The job was still running when the dispatcher stopped."));
            }
        }
    });
}
