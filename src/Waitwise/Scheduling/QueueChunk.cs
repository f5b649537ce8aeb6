using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Waitwise.Scheduling;

/// <summary>A run of consecutive jobs in a <see cref="ClassQueue{TJob}"/>, with gaps where jobs were removed.</summary>
internal sealed class QueueChunk<TJob>
{
    public const int Size = 64;

    public readonly QueueEntry<TJob>[] Entries = new QueueEntry<TJob>[Size];

    /// <summary>Beside each entry, its key. It is made when the chunk first holds a job of a class that has keys.</summary>
    public KeyLink<TJob>[]? Links;
    public QueueChunk<TJob>? Previous;
    public QueueChunk<TJob>? Next;

    /// <summary>The index of the oldest job.</summary>
    public int First;

    /// <summary>The index after the last one written.</summary>
    public int End;
    public int Count;
}

internal struct QueueEntry<TJob>
{
    public TJob Job;
    public double Arrival;
    public long Sequence;
}

/// <summary>Where a job waits. It is valid until that job leaves the queue.</summary>
internal readonly record struct QueuePlace<TJob>(QueueChunk<TJob> Chunk, int Index)
{
    public ref QueueEntry<TJob> Entry => ref Chunk.Entries[Index];

    /// <summary>Only for a job of a class that has keys.</summary>
    public ref KeyLink<TJob> Link => ref Chunk.Links![Index];

    /// <summary>The line of the job's key, or null if its class has no keys.</summary>
    public KeyLine<TJob>? Line => Chunk.Links?[Index].Line;

    public bool IsInFlood => Line is { IsFlooding: true };

    /// <summary>For a job that has just left its queue.</summary>
    public TJob TakeJob()
    {
        var job = Entry.Job;
        Entry.Job = default!;
        return job;
    }

    /// <summary>Asks the processor to fetch a keyed job that will soon be needed. It is only a hint, so an address gone stale does no harm.</summary>
    public unsafe void Prefetch()
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref Entry));
            Sse.Prefetch0(Unsafe.AsPointer(ref Link));
        }
    }

    /// <summary>Equality without the call to a comparer.</summary>
    public bool Is(QueuePlace<TJob> other) => Index == other.Index && Chunk == other.Chunk;
}
