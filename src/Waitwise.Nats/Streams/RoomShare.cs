using System.Runtime.InteropServices;

namespace Waitwise.Nats.Streams;

/// <summary>
/// How much this process may write on the strength of one reading: a sixteenth of the room that was free, or one message.
/// So writers that know nothing of each other take smaller steps as a limit nears. Calls must not overlap.
/// </summary>
internal sealed class RoomShare
{
    private const int Parts = 16;

    // Writes that the broker has not answered, that the reading in force may have missed, and that the one under way may miss.
    private readonly Tally _open = new();
    private Tally _unseen = new();
    private Tally? _unseenByNext;

    public void BeginReading() => _unseenByNext = _open.Copy();

    public void EndReading()
    {
        _unseen = _unseenByNext!;
        _unseenByNext = null;
    }

    public bool TryTake(StreamReading reading, string subject, long bytes)
    {
        if (reading.WhyFull(subject, bytes) is not null)
        {
            return false;
        }

        long jobs = _unseen.Jobs.GetValueOrDefault(subject);
        bool isPastJobShare = jobs > 0 && jobs + 1 > (reading.Limits.JobsPerClass - reading.JobsIn(subject)) / Parts;
        bool isPastByteShare = _unseen.Bytes > 0 && _unseen.Bytes + bytes > (reading.Limits.Bytes - reading.Info.State.Bytes) / Parts;
        if (isPastJobShare || isPastByteShare)
        {
            return false;
        }

        _open.Add(subject, 1, bytes);
        _unseen.Add(subject, 1, bytes);
        _unseenByNext?.Add(subject, 1, bytes);
        return true;
    }

    /// <summary>A write that took room has ended, so any reading that begins from here on counts it.</summary>
    public void Answered(string subject, long bytes) => _open.Add(subject, -1, -bytes);

    private sealed class Tally
    {
        public Dictionary<string, long> Jobs { get; private init; } = [];

        public long Bytes { get; private set; }

        public Tally Copy() => new() { Jobs = new(Jobs), Bytes = Bytes };

        public void Add(string subject, long jobs, long bytes)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(Jobs, subject, out _) += jobs;
            Bytes += bytes;
        }
    }
}
