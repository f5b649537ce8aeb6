using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Streams;

/// <summary>A stream as the broker described it at one moment.</summary>
/// <param name="Info">The description. It counts each subject's messages if there is a limit on those.</param>
/// <param name="Limits">The limits that this process must apply itself.</param>
/// <param name="Hazard">How the stream could lose jobs, with the remedy, or null.</param>
internal sealed record StreamReading(StreamInfo Info, RoomLimits Limits, string? Hazard)
{
    public long JobsIn(string subject) => Info.State.Subjects is { } subjects && subjects.TryGetValue(subject, out long jobs) ? jobs : 0;

    /// <summary>Which limit leaves no room for a message, or null if it fits.</summary>
    public string? WhyFull(string subject, long bytes)
    {
        if (JobsIn(subject) >= Limits.JobsPerClass)
        {
            return FormattableString.Invariant($"its class has reached its limit of {Limits.JobsPerClass} jobs");
        }

        return Info.State.Bytes + bytes > Limits.Bytes ? FormattableString.Invariant($"it would pass the {Limits.Bytes} bytes that it may hold") : null;
    }
}
