using System.Diagnostics;

namespace Waitwise.Scheduling;

/// <summary>
/// One class's waiting jobs in arrival order, held by value in linked chunks. Any job can be removed in
/// constant time, and a chunk is given up with its last job, so memory follows the number of jobs.
/// </summary>
internal sealed class ClassQueue<TJob>(ChunkPool<TJob> pool)
{
    private QueueChunk<TJob>? _head;
    private QueueChunk<TJob>? _tail;

    /// <summary>The place of the oldest job. The queue must not be empty.</summary>
    public QueuePlace<TJob> Head => new(_head!, _head!.First);

    public QueuePlace<TJob> Add(in TJob job, double arrival, long sequence)
    {
        Debug.Assert(sequence > 0, "A sequence of 0 marks a gap.");
        var chunk = _tail;
        if (chunk is null || chunk.End == QueueChunk<TJob>.Size)
        {
            chunk = Grow();
        }

        int index = chunk.End++;
        chunk.Count++;
        ref var entry = ref chunk.Entries[index];
        entry.Job = job;
        entry.Arrival = arrival;
        entry.Sequence = sequence;
        return new QueuePlace<TJob>(chunk, index);
    }

    /// <param name="place">Where the job waits.</param>
    /// <param name="keepSpare">Whether a chunk that this empties is kept for later jobs.</param>
    public void Remove(QueuePlace<TJob> place, bool keepSpare)
    {
        var chunk = place.Chunk;
        Debug.Assert(place.Entry.Sequence != 0, "A job is removed once.");
        place.Entry = default;
        if (--chunk.Count > 0)
        {
            while (chunk.Entries[chunk.First].Sequence == 0)
            {
                chunk.First++;
            }

            return;
        }

        chunk.First = chunk.End = 0;

        // An only chunk stays, so that a queue which keeps running empty costs no relinking.
        if (_head != _tail)
        {
            Unlink(chunk);
            if (keepSpare)
            {
                pool.Return(chunk);
            }
        }
    }

    private QueueChunk<TJob> Grow()
    {
        var chunk = pool.Rent();
        chunk.Previous = _tail;
        (_tail is null ? ref _head : ref _tail.Next) = chunk;
        return _tail = chunk;
    }

    private void Unlink(QueueChunk<TJob> chunk)
    {
        (chunk.Previous is null ? ref _head : ref chunk.Previous.Next) = chunk.Next;
        (chunk.Next is null ? ref _tail : ref chunk.Next.Previous) = chunk.Previous;
        chunk.Previous = chunk.Next = null;
    }
}
