using Microsoft.Extensions.Logging;

namespace Waitwise.Telemetry;

/// <summary>The dispatcher's log messages. Their event ids run from 1 to 99.</summary>
internal static partial class DispatcherLog
{
    public const string NotStartedAdvice =
        "A job is being awaited, but the Waitwise dispatcher has not started, and runs nothing until it has. " +
        "Start the host first, call AddWaitwise before adding a hosted service that awaits jobs, or use JobDispatcher.Start if there is no host.";

    [LoggerMessage(EventId = 1, Message = "A job of class {ClassName} that nobody awaits ended as {Outcome}.")]
    public static partial void JobDidNotComplete(this ILogger logger, LogLevel level, Exception exception, string className, JobOutcome outcome);

    [LoggerMessage(2, LogLevel.Warning,
        "{Count} jobs of class {ClassName} had not started when the dispatcher stopped. " +
        "They went back to their callers, or to OnJobHandedBack if it is set.")]
    public static partial void JobsHandedBack(this ILogger logger, int count, string className);

    [LoggerMessage(3, LogLevel.Warning,
        "A job of class {ClassName} was refused because the dispatcher has stopped. Later refusals are counted but not logged.")]
    public static partial void JobRefusedAfterStop(this ILogger logger, string className);

    [LoggerMessage(4, LogLevel.Error, "A job of class {ClassName} is stuck: it has ignored its RunTimeout and still holds a worker.")]
    public static partial void JobStuck(this ILogger logger, string className);

    [LoggerMessage(5, LogLevel.Warning, "A job of class {ClassName} was still running when the dispatcher stopped. It counts as cancelled.")]
    public static partial void JobAbandoned(this ILogger logger, string className);

    [LoggerMessage(6, LogLevel.Error, "The {Component} has failed {Count} times. Jobs keep running, and this is logged at most once a minute.")]
    public static partial void ComponentFailed(this ILogger logger, Exception exception, string component, long count);

    [LoggerMessage(7, LogLevel.Critical, "A worker failed, so the dispatcher is stopping and handing back its jobs.")]
    public static partial void WorkerFailed(this ILogger logger, Exception exception);

    [LoggerMessage(8, LogLevel.Information, "The new configuration is in force.")]
    public static partial void Reloaded(this ILogger logger);

    [LoggerMessage(9, LogLevel.Error, "The new configuration is invalid, so the last good one stays in force: {Errors}")]
    public static partial void ReloadRejected(this ILogger logger, string errors);

    [LoggerMessage(10, LogLevel.Warning, "These changes take effect only after a restart: {Changes}.")]
    public static partial void RestartNeeded(this ILogger logger, string changes);

    [LoggerMessage(11, LogLevel.Warning, NotStartedAdvice)]
    public static partial void NotStarted(this ILogger logger);
}
