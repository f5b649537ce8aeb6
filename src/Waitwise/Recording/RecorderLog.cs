using Microsoft.Extensions.Logging;

namespace Waitwise.Recording;

/// <summary>The recorder's log messages. Their event ids run from 500 to 599.</summary>
internal static partial class RecorderLog
{
    [LoggerMessage(500, LogLevel.Information, "Jobs are being recorded to {Path}.")]
    public static partial void RecordingStarted(this ILogger logger, string? path);

    [LoggerMessage(EventId = 501, Message = "The trace {Path} {Ending}, with {Written} rows written and {Dropped} dropped.")]
    public static partial void RecordingEnded(this ILogger logger, LogLevel level, string? path, string ending, long written, long dropped);

    [LoggerMessage(502, LogLevel.Warning, "Jobs end faster than {Path} can be written, so rows are being dropped. They are counted, and this is logged once.")]
    public static partial void RecordingFellBehind(this ILogger logger, string? path);

    [LoggerMessage(503, LogLevel.Error, "The trace could not be written, so recording has stopped after {Written} rows. Jobs keep running.")]
    public static partial void RecordingFailed(this ILogger logger, Exception exception, long written);

    [LoggerMessage(504, LogLevel.Warning, "The host is stopping without waiting any longer for the disk, so the trace {Path} may lack its last rows.")]
    public static partial void RecordingStuck(this ILogger logger, string? path);
}
