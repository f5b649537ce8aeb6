using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>Puts the parts of a dispatcher together.</summary>
internal sealed class LiveDispatcher : Submitter, IDisposable
{
    public LiveDispatcher(
        IOptions<WaitwiseOptions> options,
        TimeProvider time,
        JobTelemetry telemetry,
        FaultLog faults,
        ILoggerFactory loggers,
        IEnumerable<IJobObserver> jobObservers,
        IEnumerable<IDispatcherObserver> observers,
        IMachine machine)
        : base(new DispatchEngine(
            Settings.From(options.Value),
            new DispatchClock(time),
            new OutcomeReporter(options.Value, telemetry, [.. jobObservers], loggers.CreateLogger("Waitwise"), faults),
            machine.Actuator is { } actuator ? new LevelSwitch(actuator) : null))
    {
        Lifecycle = new Lifecycle(Engine, new Housekeeper(Engine, [.. observers]), machine);
    }

    public Lifecycle Lifecycle { get; }

    public void Dispose() => Lifecycle.Dispose();
}
