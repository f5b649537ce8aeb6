using Waitwise.Dispatching;

namespace Waitwise.Power.Metering;

/// <summary>
/// Reads a meter every second and replaces that second's modelled energy with the reading. Between readings
/// the policy sees the model. It also reads while the dispatcher is idle: a counter that wraps twice cannot be told from one that wrapped once.
/// </summary>
internal sealed class MeterReader : IDisposable
{
    private const double Period = 1;

    private readonly Lock _sync = new();
    private readonly IEnergyMeter _meter;
    private readonly DispatchEngine _engine;
    private readonly ITimer _timer;
    private double? _previous;
    private bool _isStopped;

    public MeterReader(IEnergyMeter meter, DispatchEngine engine)
    {
        _meter = meter;
        _engine = engine;
        _timer = engine.Clock.CreateTimer(() => Settle(isLast: false));
        Settle(isLast: false);
    }

    public void Dispose()
    {
        Settle(isLast: true);
        _timer.Dispose();
    }

    private void Settle(bool isLast)
    {
        lock (_sync)
        {
            if (_isStopped)
            {
                return;
            }

            double? reading = ReadLocked();
            double? used = reading - _previous;
            _previous = reading;
            _engine.WithScheduler(scheduler =>
            {
                scheduler.State.SettleEnergy(used, isMeterWorking: reading is not null);
                return scheduler;
            });
            _isStopped = isLast;
            if (!isLast)
            {
                DispatchClock.Set(_timer, Period);
            }
        }
    }

    private double? ReadLocked()
    {
        try
        {
            double joules = _meter.ReadJoules();
            return double.IsFinite(joules) && !(joules < _previous)
                ? joules
                : throw new InvalidOperationException(
                    FormattableString.Invariant($"The meter reads {joules} J; its total must be finite and must never fall."));
        }
        catch (Exception exception)
        {
            _engine.Outcomes.Faults.Report("energy meter", exception);
            return null;
        }
    }
}
