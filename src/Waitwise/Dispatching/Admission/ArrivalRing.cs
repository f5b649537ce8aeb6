using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>
/// Carries accepted jobs from the producers to the scheduler. The intake's lock guards the writing end and the
/// engine's lock the reading end, so each side has one thread at a time and neither waits for the other.
/// </summary>
/// <remarks>A channel would add a lock for each job, copy each job twice more, and never shrink after a burst.</remarks>
internal sealed class ArrivalRing
{
    private const int Size = 1024;
    private const int Stride = 32;

    private readonly Slot[] _slots = new Slot[Size];
    private Positions _at;

    /// <summary>For the writer. The reader's position is fetched only when the ring seems full.</summary>
    public bool IsFull => _at.Written - _at.KnownRead >= Size && _at.Written - (_at.KnownRead = Volatile.Read(ref _at.Read)) >= Size;

    /// <summary>For the reader.</summary>
    public bool IsEmpty => _at.Read == Volatile.Read(ref _at.Written);

    /// <summary>The ring must not be full.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(in Job job, int classIndex, string? key, double arrival)
    {
        if (_at.Written % Stride == 0)
        {
            ClaimNextSlots();
        }

        ref var slot = ref _slots[_at.Written & (Size - 1)];
        job.CopyTo(ref slot.Job);
        slot.ClassIndex = classIndex;
        slot.Arrival = arrival;
        if (key is not null)
        {
            slot.Key = key;
        }

        // The release makes the slot visible before the position that points past it.
        Volatile.Write(ref _at.Written, _at.Written + 1);
    }

    /// <summary>Returns how many jobs there were.</summary>
    public int MoveTo(Scheduler<Job> scheduler)
    {
        // The field lies next to the producers' lock in memory, so it is read once and not for each job.
        var slots = _slots;
        long start = _at.Read;
        long end = Volatile.Read(ref _at.Written);
        for (long next = start; next < end; next++)
        {
            ref var slot = ref slots[next & (Size - 1)];
            slot.Job.Enqueue(scheduler, slot.ClassIndex, slot.Arrival, slot.Key);
            slot.Job = default;
            slot.Key = null;
        }

        Volatile.Write(ref _at.Read, end);
        return (int)(end - start);
    }

    // The reader's core holds these cache lines, and the lock around each write waits for its line to come over.
    // Touching several at once makes those waits overlap.
    private void ClaimNextSlots()
    {
        long end = Math.Min(_at.Written + Stride + 1, _at.KnownRead + Size);
        for (long next = _at.Written; next < end; next++)
        {
            _slots[next & (Size - 1)].ClassIndex = 0;
        }
    }

    private struct Slot
    {
        public Job Job;
        public string? Key;
        public double Arrival;
        public int ClassIndex;
    }

    // Each side's position has cache lines to itself.
    [StructLayout(LayoutKind.Explicit, Size = 3 * 128)]
    private struct Positions
    {
        [FieldOffset(128)]
        public long Written;

        [FieldOffset(136)]
        public long KnownRead;

        [FieldOffset(256)]
        public long Read;
    }
}
