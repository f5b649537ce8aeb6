using Microsoft.Extensions.Logging;

namespace Waitwise.Nats;

/// <summary>The log messages of durable classes. Their event ids run from 300 to 399.</summary>
internal static partial class NatsLog
{
    [LoggerMessage(
        300,
        LogLevel.Error,
        "Jobs of class {ClassName} cannot be fetched from the broker. The node keeps trying, and logs this at most once a minute.")]
    public static partial void FeedInterrupted(this ILogger logger, Exception exception, string className);

    [LoggerMessage(301, LogLevel.Information, "Jobs of class {ClassName} can be fetched from the broker again.")]
    public static partial void FeedRestored(this ILogger logger, string className);

    [LoggerMessage(
        302,
        LogLevel.Warning,
        "The stream and consumer for class {ClassName} already exist, and keep their own values for {Settings}. Change those on the broker.")]
    public static partial void SettingsKept(this ILogger logger, string className, string settings);

    [LoggerMessage(303, LogLevel.Warning, "Job {Sequence} of class {ClassName} failed on attempt {Attempt}, and will be tried again in {Delay}.")]
    public static partial void JobWillBeRetried(this ILogger logger, Exception exception, ulong sequence, string className, ulong attempt, TimeSpan delay);

    [LoggerMessage(304, LogLevel.Error, "Job {Sequence} of class {ClassName} was given up as {Reason}, and moved to stream {Stream}.")]
    public static partial void JobDeadLettered(
        this ILogger logger, Exception exception, ulong sequence, string className, DeadLetterReason reason, string stream);

    [LoggerMessage(
        305,
        LogLevel.Error,
        "Job {Sequence} of class {ClassName} could not be moved to the dead-letter stream. It stays in its class until it can be.")]
    public static partial void DeadLetterNotStored(this ILogger logger, Exception exception, ulong sequence, string className);

    [LoggerMessage(
        306,
        LogLevel.Warning,
        "The broker did not confirm the stop of class {ClassName}. Any jobs that this node had will be delivered again when their leases run out.")]
    public static partial void StopNotConfirmed(this ILogger logger, Exception exception, string className);

    [LoggerMessage(307, LogLevel.Warning, "{Hazard}")]
    public static partial void StreamAtRisk(this ILogger logger, Exception? exception, string hazard);

    [LoggerMessage(
        308,
        LogLevel.Warning,
        "Stream {Stream} had a limit for each subject, at which its replicas could lose jobs. The limit of {Limit} jobs has been moved " +
        "to the stream's description, and the processes that submit apply it. Those that run Waitwise 1.0 do not.")]
    public static partial void StreamMended(this ILogger logger, string stream, long limit);

    [LoggerMessage(309, LogLevel.Warning, "NATS server {Server} has answered no ping for {Silence}, so the connection is being made again.")]
    public static partial void ServerSilent(this ILogger logger, string? server, TimeSpan silence);

    [LoggerMessage(
        310,
        LogLevel.Error,
        "The host's NATS connection gave up after its credentials were refused. Waitwise carries on with a connection of its own, " +
        "but other users of the host's will fail until a restart. Set IgnoreAuthErrorAbort in its options to prevent this.")]
    public static partial void ConnectionReplaced(this ILogger logger);

    [LoggerMessage(311, LogLevel.Warning, "Stream {Stream} is not ready. Jobs that are given up stay in their classes until it is.")]
    public static partial void DeadLettersNotReady(this ILogger logger, Exception exception, string stream);
}
