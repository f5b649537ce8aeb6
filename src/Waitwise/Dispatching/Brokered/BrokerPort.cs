using Microsoft.Extensions.Logging;

namespace Waitwise.Dispatching;

/// <summary>
/// The dispatcher as a package that fetches jobs from a broker sees it. With <see cref="BrokeredClass"/>
/// and <see cref="BrokeredJob"/>, it is all that such a package uses of this layer.
/// </summary>
internal sealed class BrokerPort(LiveDispatcher dispatcher)
{
    private readonly DispatchEngine _engine = dispatcher.Engine;

    public TimeProvider Time => _engine.Clock.Provider;

    /// <summary>Seconds on the dispatcher's monotonic clock.</summary>
    public double Now => _engine.Clock.Now;

    public int Workers => _engine.Settings.Workers;

    /// <summary>A reload only ever appends to these.</summary>
    public IEnumerable<string> ClassNames => _engine.Settings.Classes.Select(settings => settings.Name);

    /// <summary>Runs work on the thread pool, with none of the caller's execution context.</summary>
    public static Task Detach(Func<Task> work) => DispatchClock.Detached(() => Task.Run(work));

    /// <summary>Returns the key as jobs carry it, which is null for none.</summary>
    /// <exception cref="ArgumentException">No job may have this key.</exception>
    public static string? CheckKey(string? key) => JobKey.Check(key);

    /// <summary>Returns the class's name as it is configured.</summary>
    /// <exception cref="ArgumentException">There is no such class.</exception>
    public string CheckClass(string className) => dispatcher.GetLane(className).Name;

    /// <summary>Returns null for a class that is unknown, or that a reload is still adding.</summary>
    public BrokeredClass? FindClass(string className) => _engine.Intake.FindLane(className) is { } lane ? new BrokeredClass(lane) : null;

    public void Log(Action<ILogger> write) => _engine.Outcomes.Log(write);

    /// <summary>Calls a user's callback, and reports what it throws as a fault.</summary>
    public void Call(Action callback) => _engine.Outcomes.Guard("callback", callback);

    /// <summary>Logs a fault later, at a bounded rate.</summary>
    public void ReportFault(string component, Exception exception) => _engine.Outcomes.Faults.Report(component, exception);
}
