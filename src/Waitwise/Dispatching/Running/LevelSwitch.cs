namespace Waitwise.Dispatching;

/// <summary>Drives the actuator, one call at a time, and keeps the accounts at the level that is really in force.</summary>
internal sealed class LevelSwitch(IPowerActuator actuator)
{
    // A failing actuator may be slow to fail, and must not tax every job.
    private const double RetryAfter = 1;

    private readonly Lock _sync = new();
    private volatile int _applied = -1;
    private double _retryAt = double.NegativeInfinity;

    /// <summary>Returns the level in force afterwards, or null if the actuator has never succeeded.</summary>
    public int? Apply(DispatchEngine engine, int level) => _applied == level ? level : Change(engine, level);

    private int? Change(DispatchEngine engine, int level)
    {
        lock (_sync)
        {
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

            return _applied < 0 ? null : _applied;
        }
    }
}
