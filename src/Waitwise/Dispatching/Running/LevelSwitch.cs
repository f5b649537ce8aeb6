namespace Waitwise.Dispatching;

/// <summary>Drives the actuator, one call at a time, and keeps the accounts at the level that jobs really run at.</summary>
internal sealed class LevelSwitch(IPowerActuator actuator)
{
    private const int None = -1;

    // A failing actuator may be slow to fail, and must not tax every job.
    private const double RetryAfter = 1;

    // Waking takes about a millisecond, so it costs at most a hundredth of the time.
    private const double IdleAfter = 0.1;

    private readonly Lock _sync = new();
    private readonly IIdlingActuator? _idling = actuator as IIdlingActuator;
    private volatile int _applied = None;
    private double _retryAt = double.NegativeInfinity;
    private ITimer? _idleTimer;
    private double _busyTimeSeen;

    /// <summary>Call it once the job counts as running. Returns the level in force afterwards, or null if that is unknown.</summary>
    public int? Apply(DispatchEngine engine, int level) => _applied == level ? level : Change(engine, level);

    private int? Change(DispatchEngine engine, int level)
    {
        lock (_sync)
        {
            bool wasIdle = _idling is not null && _applied == None;
            if (_applied != level && engine.Clock.Now >= _retryAt)
            {
                try
                {
                    actuator.Apply(engine.Settings.Levels[level]);
                    engine.SetLevel(level);
                    _applied = level;
                }
                catch (Exception exception)
                {
                    engine.Outcomes.Faults.Report("actuator", exception);
                    _retryAt = engine.Clock.Now + RetryAfter;
                }
            }

            if (wasIdle)
            {
                if (_applied == None)
                {
                    // The machine could not be woken, so the job runs at the slowest level.
                    engine.SetLevel(0);
                    _applied = 0;
                }

                LookAgainLocked(engine, IdleAfter);
            }

            return _applied == None ? null : _applied;
        }
    }

    private void LookAgainLocked(DispatchEngine engine, double seconds)
    {
        _idleTimer ??= engine.Clock.CreateTimer(() => engine.Outcomes.Guard("idle timer", () => IdleIfQuiet(engine)));
        DispatchClock.Set(_idleTimer, Math.Max(seconds, engine.Settings.MinDwell));
    }

    // The accounts keep their level: an idle worker is charged IdleWatts at any, and the policy's choices stay those of the simulator.
    private void IdleIfQuiet(DispatchEngine engine)
    {
        lock (_sync)
        {
            // This comes before the look. A job that starts after the look then finds no level, and waits for the lock.
            int applied = _applied;
            _applied = None;
            var (busyWorkers, busyTime) = engine.WithScheduler(scheduler => (scheduler.State.BusyWorkers, scheduler.State.BusyTime));
            if (busyWorkers > 0 || busyTime != _busyTimeSeen)
            {
                _busyTimeSeen = busyTime;
                _applied = applied;
                LookAgainLocked(engine, IdleAfter);
                return;
            }

            try
            {
                _idling!.Idle();
            }
            catch (Exception exception)
            {
                engine.Outcomes.Faults.Report("actuator", exception);
                _applied = applied;
                LookAgainLocked(engine, RetryAfter);
            }
        }
    }
}
