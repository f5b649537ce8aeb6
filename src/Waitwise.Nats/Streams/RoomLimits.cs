namespace Waitwise.Nats.Streams;

/// <summary>Limits on what a stream holds, with null for none.</summary>
internal readonly record struct RoomLimits(long? JobsPerClass, long? Bytes)
{
    public bool Any => JobsPerClass is not null || Bytes is not null;
}
