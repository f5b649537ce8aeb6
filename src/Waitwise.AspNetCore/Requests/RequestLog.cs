using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Everything that the scheduling of requests logs.</summary>
internal static partial class RequestLog
{
    public const string Category = "Waitwise.AspNetCore";

    [LoggerMessage(110, LogLevel.Debug, "A request of class {ClassName} got 503 because {Cause}.")]
    public static partial void RequestRefused(ILogger logger, string className, string cause);

    [LoggerMessage(111, LogLevel.Warning, "A request of class {ClassName} got 504 because it passed its class's RunTimeout.")]
    public static partial void RequestTimedOut(ILogger logger, string className);

    [LoggerMessage(112, LogLevel.Error, "Every request to {Endpoint} will fail. {Cause}")]
    public static partial void UnknownJobClass(ILogger logger, string? endpoint, string cause);

    [LoggerMessage(113, LogLevel.Error,
        "The endpoint {Endpoint} has the job class '{ClassName}', but its requests are not scheduled. " +
        "Call app.UseWaitwise(), after app.UseRouting() if the app calls that.")]
    public static partial void EndpointNotScheduled(ILogger logger, string? endpoint, string className);

    [LoggerMessage(114, LogLevel.Warning, "The response to a request of class {ClassName} was broken off because {Cause}.")]
    public static partial void ResponseBrokenOff(ILogger logger, string className, string cause);

    [LoggerMessage(115, LogLevel.Information,
        "A request of class {ClassName} goes on without its worker because its client kept the worker waiting for MaxClientWait.")]
    public static partial void WorkerTakenBack(ILogger logger, string className);

    [LoggerMessage(116, LogLevel.Information, "Large bodies cannot be kept in temporary files, so they share a limited amount of memory. {Cause}")]
    public static partial void NoTemporaryFile(ILogger logger, string cause);
}
