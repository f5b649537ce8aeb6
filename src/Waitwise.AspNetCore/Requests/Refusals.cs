using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Answers the requests that could not run. It writes no body, which leaves that to the host's status code pages.</summary>
internal sealed partial class Refusals(IJobDispatcher dispatcher, TimeProvider time, ILogger logger)
{
    private const int LongestRetryAfter = 60;

    // Refusals come in floods, and a snapshot for each would take the dispatcher's lock when it is busiest.
    private static readonly TimeSpan ReadingLifetime = TimeSpan.FromSeconds(1);

    private volatile Reading? _reading;

    public void Unavailable(HttpContext context, string className, string cause)
    {
        if (context.RequestAborted.IsCancellationRequested)
        {
            context.Response.StatusCode = StatusCodes.Status499ClientClosedRequest;
            return;
        }

        context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
        context.Response.Headers.RetryAfter = SecondsToRetry(className).ToString(CultureInfo.InvariantCulture);
        RequestRefused(logger, className, cause);
    }

    public void TimedOut(HttpContext context, string className)
    {
        context.Response.StatusCode = StatusCodes.Status504GatewayTimeout;
        RequestTimedOut(logger, className);
    }

    [LoggerMessage(110, LogLevel.Debug, "A request of class {ClassName} got 503 because {Cause}.")]
    private static partial void RequestRefused(ILogger logger, string className, string cause);

    [LoggerMessage(111, LogLevel.Warning, "A request of class {ClassName} got 504 because it passed its class's RunTimeout.")]
    private static partial void RequestTimedOut(ILogger logger, string className);

    // The age of the oldest job is about how long the queue takes to turn over once.
    private int SecondsToRetry(string className)
    {
        // Threads that race here each take a snapshot, and any of them will do.
        var reading = _reading;
        if (reading is null || time.GetElapsedTime(reading.TakenAt) >= ReadingLifetime)
        {
            _reading = reading = new Reading(dispatcher.GetSnapshot(), time.GetTimestamp());
        }

        var age = reading.Snapshot.Classes.FirstOrDefault(c => c.Name == className)?.OldestAge ?? TimeSpan.Zero;
        return (int)Math.Clamp(Math.Ceiling(age.TotalSeconds), 1, LongestRetryAfter);
    }

    private sealed record Reading(DispatcherSnapshot Snapshot, long TakenAt);
}
