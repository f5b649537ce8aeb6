using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>
/// Does the periodic work: feeds the observers, and logs faults and stuck jobs at a bounded rate. Its timer
/// runs only while there are jobs, so an idle dispatcher uses no processor time.
/// </summary>
internal sealed class Housekeeper : IDisposable
{
    private const double Period = 1;
    private const double IdlePeriod = 60;
    private static readonly TimeSpan FaultLogInterval = TimeSpan.FromMinutes(1);

    private readonly Lock _sync = new();
    private readonly DispatchEngine _engine;
    private readonly IDispatcherObserver[] _observers;
    private readonly ITimer _timer;
    private readonly Dictionary<string, (long Count, TimeSpan At)> _loggedFaults = [];
    private readonly Dictionary<string, int> _stuck = [];
    private long _accepted;

    public Housekeeper(DispatchEngine engine, IDispatcherObserver[] observers)
    {
        _engine = engine;
        _observers = observers;
        _timer = engine.Clock.CreateTimer(() => engine.Outcomes.Guard("housekeeping timer", Tick));
    }

    public void Wake() => DispatchClock.Set(_timer, Period);

    public DispatcherSnapshot Inspect()
    {
        lock (_sync)
        {
            var outcomes = _engine.Outcomes;
            var snapshot = _engine.GetSnapshot();
            foreach (var observer in _observers)
            {
                outcomes.Guard("listener", () => observer.Observe(snapshot));
            }

            foreach (var fault in snapshot.Faults)
            {
                if (!_loggedFaults.TryGetValue(fault.Component, out var last) || (fault.Count > last.Count && snapshot.Elapsed - last.At >= FaultLogInterval))
                {
                    _loggedFaults[fault.Component] = (fault.Count, snapshot.Elapsed);
                    outcomes.Log(log => log.ComponentFailed(fault.LastException, fault.Component, fault.Count));
                }
            }

            foreach (var jobClass in snapshot.Classes)
            {
                if (jobClass.Stuck > _stuck.GetValueOrDefault(jobClass.Name))
                {
                    outcomes.Log(log => log.JobStuck(jobClass.Name));
                }

                _stuck[jobClass.Name] = jobClass.Stuck;
            }

            return snapshot;
        }
    }

    public void Dispose() => _timer.Dispose();

    private void Tick()
    {
        _engine.LendKeptWorkerIfStalled();
        var classes = Inspect().Classes;

        // A miss ends with the passing of time, which the log must see. This comes first so that a job's start can still shorten it.
        if (classes.Any(c => c.Status == TargetStatus.Missed))
        {
            DispatchClock.Set(_timer, IdlePeriod);
        }

        long accepted = classes.Sum(c => c.Accepted);
        bool wasQuiet = Interlocked.Exchange(ref _accepted, accepted) == accepted;
        if (!_engine.TryRest(wasQuiet))
        {
            Wake();
        }
    }
}
