using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>One dispatcher, and its answer to the requests that it cannot run.</summary>
internal sealed class Gate(IJobDispatcher dispatcher, TimeProvider time, ILogger logger)
{
    private const int LongestRetryAfter = 60;

    // Refusals come in floods, and a snapshot for each would take the dispatcher's lock when it is busiest.
    private static readonly TimeSpan ReadingLifetime = TimeSpan.FromSeconds(1);

    private volatile Reading? _reading;

    public IJobDispatcher Dispatcher => dispatcher;

    /// <summary>Writes no body, which leaves that to the host's status code pages.</summary>
    public void Refuse(HttpResponse response, string className, string cause)
    {
        response.StatusCode = StatusCodes.Status503ServiceUnavailable;
        response.Headers.RetryAfter = SecondsToRetry(className).ToString(CultureInfo.InvariantCulture);
        RequestLog.RequestRefused(logger, className, cause);
    }

    // The age of the oldest job is about how long the queue takes to turn over once.
    private int SecondsToRetry(string className)
    {
        // Threads that race here each take a snapshot, and any of them will do.
        var reading = _reading;
        if (reading is null || time.GetElapsedTime(reading.TakenAt) >= ReadingLifetime)
        {
            _reading = reading = new Reading(dispatcher.GetSnapshot(), time.GetTimestamp());
        }

        var jobClass = reading.Snapshot.Classes.FirstOrDefault(c => string.Equals(c.Name, className, StringComparison.OrdinalIgnoreCase));
        return (int)Math.Clamp(Math.Ceiling(jobClass?.OldestAge.TotalSeconds ?? 0), 1, LongestRetryAfter);
    }

    private sealed record Reading(DispatcherSnapshot Snapshot, long TakenAt);
}
