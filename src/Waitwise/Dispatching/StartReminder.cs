using Microsoft.Extensions.Logging;
using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>Warns, once, when a caller has been kept waiting by a dispatcher that has not started.</summary>
/// <remarks>Running the job instead could use services that have not started either.</remarks>
internal sealed class StartReminder(DispatchClock clock, OutcomeReporter outcomes) : IDisposable
{
    private const double Delay = 3;

    private readonly Lock _sync = new();
    private volatile bool _isNeeded = true;
    private ITimer? _timer;

    public void CallerWaits()
    {
        if (_isNeeded)
        {
            Set();
        }
    }

    /// <summary>Called when the dispatcher starts or stops.</summary>
    public void Dispose()
    {
        lock (_sync)
        {
            _isNeeded = false;
            _timer?.Dispose();
        }
    }

    private static void Warn(ILogger logger)
    {
        if (logger.IsEnabled(LogLevel.Warning))
        {
            logger.NotStarted();
        }
        else
        {
            // A program with no host seldom has a log, and would hang in silence.
            Console.Error.WriteLine(DispatcherLog.NotStartedAdvice);
        }
    }

    private void Set()
    {
        lock (_sync)
        {
            if (_isNeeded)
            {
                _isNeeded = false;
                _timer = clock.CreateTimer(() => outcomes.Log(Warn));
                DispatchClock.Set(_timer, Delay);
            }
        }
    }
}
