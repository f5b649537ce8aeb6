using System.Globalization;
using NATS.Client.JetStream.Models;
using Waitwise.Configuration;

namespace Waitwise.Nats.Streams;

/// <summary>Which of a stream's limits a server can be trusted to apply, and which the processes that write to it must apply instead.</summary>
/// <remarks>
/// On older servers each replica decides by itself whether a message fits. They remove finished jobs at different moments,
/// so one stores what another refuses, and a job that the leader confirmed may never be delivered.
/// </remarks>
internal static class StreamSafety
{
    private const string Description = "Waitwise jobs";

    // The description is the one free field that every server version keeps. It is part of the stored format.
    private const string LimitNote = $"{Description}; MaxJobsPerClass=";

    /// <summary>Older servers also misjudge whether a message fits under a byte limit, take it, and drop the oldest to make room.</summary>
    public static Version SafeTotals { get; } = new(2, 11);

    private static Version SafeClassLimit { get; } = new(2, 12, 3);

    /// <summary>Leaves the limit to the server for one replica, and notes it for the writers otherwise.</summary>
    public static StreamConfig WithClassLimit(StreamConfig stream, long limit) => stream.NumReplicas > 1
        ? stream with { Description = Note(limit), MaxMsgsPerSubject = -1, DiscardNewPerSubject = false }
        : stream with { Description = Description, MaxMsgsPerSubject = limit, DiscardNewPerSubject = true };

    /// <summary>The most jobs in a class, whoever applies it. A replicated stream that names none gets the one that is asked for.</summary>
    public static long? ClassLimit(StreamConfig stream, long? asked)
    {
        if (stream.MaxMsgsPerSubject > 0)
        {
            return stream.MaxMsgsPerSubject;
        }

        if (stream.Description?.Split(LimitNote) is ["", var noted] && long.TryParse(noted, NumberStyles.None, CultureInfo.InvariantCulture, out long limit))
        {
            return limit;
        }

        return stream.NumReplicas > 1 ? asked : null;
    }

    /// <summary>A stream that somebody else made may be theirs to manage, so it is only reported.</summary>
    public static bool CanBeMended(StreamConfig stream) =>
        HasUnsafeClassLimit(stream) && stream.Description?.StartsWith(Description, StringComparison.Ordinal) == true;

    public static bool HasSafeTotals(StreamConfig stream, string? serverVersion) => (LeaderVersion(stream) ?? Parse(serverVersion)) >= SafeTotals;

    /// <summary>The limits that writers apply. They stop halfway to one that the server would apply badly, since several may write at once.</summary>
    public static RoomLimits ForWriters(StreamConfig stream, string? serverVersion, RoomLimits asked)
    {
        long? jobs = null;
        if (HasUnsafeClassLimit(stream))
        {
            jobs = Half(stream.MaxMsgsPerSubject);
        }
        else if (stream.MaxMsgsPerSubject <= 0)
        {
            jobs = ClassLimit(stream, asked.JobsPerClass);
        }

        long? bytes = null;
        if (stream.MaxBytes <= 0)
        {
            bytes = asked.Bytes;
        }
        else if (stream.Discard == StreamConfigDiscard.New && !HasSafeTotals(stream, serverVersion))
        {
            bytes = Half(stream.MaxBytes);
        }

        return new RoomLimits(jobs, bytes);
    }

    /// <summary>How the stream could lose jobs with no server failing, and the remedy. Null if it cannot.</summary>
    public static string? Hazard(StreamConfig stream, string? serverVersion)
    {
        string name = Spelling.Quote(stream.Name);
        if (HasUnsafeClassLimit(stream))
        {
            return $"Stream {name} is replicated and has a limit for each subject, at which servers older than {SafeClassLimit} lose jobs. " +
                "In one update of the stream, set max_msgs_per_subject to -1, discard_new_per_subject to false " +
                $"and description to \"{Note(stream.MaxMsgsPerSubject)}\". Until then, this process refuses jobs at half that limit.";
        }

        return IsReplicatedQueue(stream) && stream.MaxMsgs > 0 && !HasSafeTotals(stream, serverVersion)
            ? $"Stream {name} is replicated and has a limit on its messages, at which servers older than {SafeTotals} lose jobs. Set its max_msgs to -1."
            : null;
    }

    /// <summary>Memory storage may have been chosen on purpose, so it is no hazard to health.</summary>
    public static string? StorageWarning(StreamConfig stream) => stream.Storage == StreamConfigStorage.Memory
        ? $"Stream {Spelling.Quote(stream.Name)} has memory storage, so what it holds is lost when its servers stop, even cleanly. " +
            "To move it to file storage, empty it, stop the nodes and delete it: the next node makes it again."
        : null;

    // Only the stream's own word counts here: the server that this process is connected to may be newer than the stream's.
    private static bool HasUnsafeClassLimit(StreamConfig stream) =>
        IsReplicatedQueue(stream) && stream.MaxMsgsPerSubject > 0 && !(LeaderVersion(stream) >= SafeClassLimit);

    private static bool IsReplicatedQueue(StreamConfig stream) => stream is { NumReplicas: > 1, Retention: StreamConfigRetention.Workqueue };

    // Servers give it from 2.11 on.
    private static Version? LeaderVersion(StreamConfig stream) =>
        stream.Metadata is { } metadata && metadata.TryGetValue("_nats.ver", out string? version) ? Parse(version) : null;

    private static Version? Parse(string? text) => Version.TryParse(text?.Split('-')[0], out var version) ? version : null;

    private static string Note(long limit) => LimitNote + limit.ToString(CultureInfo.InvariantCulture);

    private static long Half(long limit) => Math.Max(1, limit / 2);
}
