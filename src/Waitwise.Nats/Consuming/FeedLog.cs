using Microsoft.Extensions.Logging;
using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Consuming;

/// <summary>The log messages of durable classes. Their event ids run from 300 to 399.</summary>
internal static partial class FeedLog
{
    [LoggerMessage(300, LogLevel.Error, "Jobs of class {ClassName} cannot be fetched from the broker. The node keeps trying, and logs this at most once a minute.")]
    public static partial void FeedInterrupted(this ILogger logger, Exception exception, string className);

    [LoggerMessage(301, LogLevel.Information, "Jobs of class {ClassName} can be fetched from the broker again.")]
    public static partial void FeedRestored(this ILogger logger, string className);

    [LoggerMessage(302, LogLevel.Warning, "The stream and consumer for class {ClassName} already exist, and keep their own values for {Settings}. Change those on the broker.")]
    public static partial void SettingsKept(this ILogger logger, string className, string settings);

    [LoggerMessage(303, LogLevel.Warning, "Job {Sequence} of class {ClassName} failed on attempt {Attempt}, and will be tried again in {Delay}.")]
    public static partial void JobWillBeRetried(this ILogger logger, Exception exception, ulong sequence, string className, ulong attempt, TimeSpan delay);

    [LoggerMessage(304, LogLevel.Error, "Job {Sequence} of class {ClassName} was given up as {Reason}, and moved to stream {Stream}.")]
    public static partial void JobDeadLettered(this ILogger logger, Exception exception, ulong sequence, string className, DeadLetterReason reason, string stream);

    [LoggerMessage(305, LogLevel.Error, "Job {Sequence} of class {ClassName} could not be moved to the dead-letter stream. It stays in its class and will be delivered again.")]
    public static partial void DeadLetterNotStored(this ILogger logger, Exception exception, ulong sequence, string className);

    [LoggerMessage(306, LogLevel.Warning, "The broker did not confirm the stop of class {ClassName}. Any jobs that this node had will be delivered again when their leases run out.")]
    public static partial void StopNotConfirmed(this ILogger logger, Exception exception, string className);
}
