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

    /// <summary>Like <c>RunAsync</c>, but a job that finds no room is rejected, and gives null, instead of waiting for some.</summary>
    public Task? TryRunAsync(Lane lane, Func<CancellationToken, Task> work, CancellationToken cancellationToken)
    {
        using var terms = Terms.WithPatience(Patience.Turn);
        var job = RunAsync(lane.Name, work, cancellationToken);
        return job.Exception?.InnerException is Terms.RefusedException ? null : job;
    }

    public void Dispose() => Lifecycle.Dispose();
}
