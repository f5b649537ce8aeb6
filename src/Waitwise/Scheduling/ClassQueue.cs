using System.Diagnostics;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>
/// One class's waiting jobs in arrival order, held by value in linked chunks. Any job can be removed in
/// constant time, and a chunk is given up with its last job, so memory follows the number of jobs.
/// </summary>
/// <param name="pool">Spare chunks.</param>
/// <param name="isOverdue">Whether a job that arrived at a given time has waited past the target by now.</param>
internal sealed class ClassQueue<TJob>(ChunkPool<TJob> pool, Func<double, bool> isOverdue) : IWaitingJobs
{
    private QueueChunk<TJob>? _head;
    private QueueChunk<TJob>? _tail;

    // The jobs up to this sequence have been counted as overdue.
    private long _lastOverdue;
    private int _overdue;
    private QueueCursor<TJob> _firstInTime;

    /// <summary>The place of the oldest job. The queue must not be empty.</summary>
    public QueuePlace<TJob> Head => new(_head!, _head!.First);

    public int Overdue
    {
        get
        {
            CountOverdue();
            return _overdue;
        }
    }

    public int OrdinaryOverdue => Overdue;

    public double OldestOrdinaryArrival => _head is { Count: > 0 } ? Head.Entry.Arrival : double.PositiveInfinity;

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
        if (place.Entry.Sequence <= _lastOverdue)
        {
            _overdue--;
        }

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
        _firstInTime.Leave(chunk);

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

    /// <summary>Starts the count of overdue jobs afresh, since the target has changed.</summary>
    public void ForgetOverdue()
    {
        _lastOverdue = 0;
        _overdue = 0;
        _firstInTime = default;
    }

    private void CountOverdue()
    {
        while (_firstInTime.TryFind(_head, out var place) && isOverdue(place.Entry.Arrival))
        {
            _lastOverdue = place.Entry.Sequence;
            _overdue++;
            _firstInTime.Pass();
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
