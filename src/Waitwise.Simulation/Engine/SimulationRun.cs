using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Engine;

/// <summary>Moves virtual time from event to event. Every choice of job and level is the scheduler's, where a job is just its size.</summary>
internal sealed class SimulationRun(Settings settings, JobSource source, SimulationOptions? options, CancellationToken cancellationToken)
{
    private const int BatchSize = 512;

    private readonly Scheduler<double> _scheduler = new(settings, new FaultLog());
    private readonly SimulatedMachine _machine = new(settings, options?.ActualSpeeds);
    private readonly Action<SimulatedJob>? _onJob = options?.OnJob;
    private readonly bool _jobsExpire = settings.Classes.Any(c => double.IsFinite(c.MaxWait));
    private readonly long[] _rejected = new long[settings.Classes.Length];
    private readonly int[] _mostWaiting = new int[settings.Classes.Length];
    private readonly ArrivingJob[] _batch = new ArrivingJob[BatchSize];
    private readonly BacklogGuard _guard = new();
    private long _arrived;
    private int _batchLength;
    private int _next;
    private double _nextArrival;

    public SimulationResult Run()
    {
        ReadBatch();
        while (_batchLength > 0)
        {
            RunBatch();
        }

        // A long backlog may be left, and it too must be open to cancellation.
        while (!_machine.IsIdle)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Step();
        }

        var snapshot = _scheduler.TakeSnapshot(_scheduler.State.Now);
        snapshot = snapshot with { Classes = [.. snapshot.Classes.Select((c, i) => c with { Rejected = _rejected[i] })] };
        return new SimulationResult(snapshot, _scheduler.State.Classes, _mostWaiting) { Overload = _guard.Overload };
    }

    // Called often enough for the runtime to optimise it with a profile, which one endless loop would not be.
    private void RunBatch()
    {
        cancellationToken.ThrowIfCancellationRequested();
        for (int i = 0; i < BatchSize && _batchLength > 0; i++)
        {
            Step();
        }
    }

    /// <summary>Does all that happens at the next instant, in the order that the scheduler asks for.</summary>
    private void Step()
    {
        var scheduler = _scheduler;
        var machine = _machine;

        // While every worker is busy, an arrival only joins its queue.
        while (!_jobsExpire && !machine.HasFreeWorker && _nextArrival < machine.NextEnd)
        {
            Admit();
        }

        double now = double.MinNative(_nextArrival, machine.NextEnd);
        if (_jobsExpire)
        {
            now = double.MinNative(now, scheduler.NextExpiry);
        }

        if (!double.IsFinite(now))
        {
            throw new ArgumentException("The jobs are so large for the speed that simulated time overflowed.");
        }

        while (machine.NextEnd <= now)
        {
            scheduler.Finish(machine.EndNext(), JobOutcome.Completed, now);
        }

        while (_nextArrival <= now)
        {
            Admit();
        }

        if (_jobsExpire)
        {
            Expire(now);
        }

        // One job's end can let several start: those that a cap or a kept worker held back.
        while (machine.HasFreeWorker && scheduler.TryStart(now, out double size, out machine.FreeSlot))
        {
            ref readonly var started = ref machine.FreeSlot;
            if (started.Level != scheduler.State.Level)
            {
                scheduler.SetLevel(started.Level, now);
                machine.SetLevel(started.Level, now);
            }

            machine.Start(started, size);
            if (_onJob is not null)
            {
                Report(started.Arrival, started.ClassIndex, started.Key, size, started.Wait, JobFate.Ran, settings.Levels[started.Level]);
            }
        }
    }

    private void Expire(double now)
    {
        while (_scheduler.TryExpire(now, out var expired))
        {
            Report(expired.Arrival, expired.ClassIndex, expired.Key, expired.Job, expired.Wait, JobFate.Expired, level: null);
        }
    }

    private void Admit()
    {
        var (time, index, size, key) = _batch[_next];
        var jobClass = _scheduler.State.ClassArray[index];
        int roomForKey = jobClass.Settings.CapacityPerKey;
        if (jobClass.Queued < jobClass.Settings.Capacity && (jobClass.Queued < roomForKey || _scheduler.QueuedOf(index, key) < roomForKey))
        {
            _scheduler.Enqueue(index, size, time, key);
            if (jobClass.Queued > _mostWaiting[index])
            {
                _mostWaiting[index] = jobClass.Queued;
            }
        }
        else
        {
            _rejected[index]++;
            Report(time, index, key, size, wait: 0, JobFate.Rejected, level: null);
        }

        if (++_next < _batchLength)
        {
            _nextArrival = _batch[_next].Time;
        }
        else
        {
            ReadBatch();
        }
    }

    private void ReadBatch()
    {
        cancellationToken.ThrowIfCancellationRequested();
        _arrived += _batchLength;
        options?.Progress?.Report(_arrived);
        _next = 0;
        _batchLength = source.Read(_batch);
        if (_batchLength > 0 && !_guard.HasRoom(_scheduler.State, _arrived))
        {
            _batchLength = 0;
        }

        _nextArrival = _batchLength == 0 ? double.PositiveInfinity : _batch[0].Time;
    }

    private void Report(double arrival, int classIndex, string? key, double size, double wait, JobFate fate, PowerLevel? level) =>
        _onJob?.Invoke(new SimulatedJob(arrival, settings.Classes[classIndex].Name, size, wait, fate, level) { Key = key });
}
