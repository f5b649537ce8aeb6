using System.Diagnostics;
using System.Runtime.CompilerServices;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>
/// One class's waiting jobs in arrival order, held by value in linked chunks. Any job can be removed in
/// constant time, and a chunk is given up with its last job, so memory follows the number of jobs.
/// </summary>
internal sealed class ClassQueue<TJob>(ClassState jobClass, QueueState state, ChunkPool<TJob> pool) : IWaitingJobs
{
    private QueueChunk<TJob>? _head;
    private QueueChunk<TJob>? _tail;

    // The jobs up to this sequence have been counted as overdue.
    private long _lastOverdue;
    private int _overdue;
    private int _overdueInFlood;
    private QueueCursor<TJob> _firstInTime;

    // A job never leaves a flood but by leaving the queue, so this has no need to turn back.
    private QueueCursor<TJob> _firstOrdinary;

    public ClassState Class => jobClass;

    /// <summary>The order of the jobs by key, or null while the class has no use for one and its jobs start in arrival order.</summary>
    public FairQueue<TJob>? Keys { get; private set; }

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

    public int OrdinaryOverdue
    {
        get
        {
            CountOverdue();
            return _overdue - _overdueInFlood;
        }
    }

    public double OldestOrdinaryArrival
    {
        get
        {
            for (; _firstOrdinary.TryFind(_head, out var place); _firstOrdinary.Pass())
            {
                if (!place.IsInFlood)
                {
                    return place.Entry.Arrival;
                }
            }

            return double.PositiveInfinity;
        }
    }

    private bool CapsKeys => jobClass.Settings.MaxWorkersPerKey < int.MaxValue;

    public FairQueue<TJob> UseKeys() => Keys ??= new FairQueue<TJob>(jobClass, state, this);

    public int QueuedOf(string? key) => Keys?.WaitingOf(key) ?? (string.IsNullOrEmpty(key) ? jobClass.Queued : 0);

    /// <summary>The places of all jobs, oldest first.</summary>
    public IEnumerable<QueuePlace<TJob>> Places()
    {
        for (QueueCursor<TJob> cursor = default; cursor.TryFind(_head, out var place); cursor.Pass())
        {
            yield return place;
        }
    }

    /// <summary>Returns a place at the tail, for the caller to put the job in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public QueuePlace<TJob> Add(double arrival, long sequence)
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
        entry.Arrival = arrival;
        entry.Sequence = sequence;
        return new QueuePlace<TJob>(chunk, index);
    }

    /// <summary>Removes a job, and tells the class which is its oldest now. The caller takes the job from its place.</summary>
    /// <param name="place">Where the job waits.</param>
    /// <param name="keepSpare">Whether a chunk that this empties is kept for later jobs.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(QueuePlace<TJob> place, bool keepSpare)
    {
        var chunk = place.Chunk;
        ref var entry = ref place.Entry;
        Debug.Assert(entry.Sequence != 0, "A job is removed once.");
        if (entry.Sequence <= _lastOverdue)
        {
            _overdue--;
        }

        entry.Sequence = 0;
        if (--chunk.Count == 0)
        {
            GiveUp(chunk, keepSpare);
        }
        else if (place.Index == chunk.First)
        {
            var entries = chunk.Entries;
            int first = place.Index + 1;
            while (entries[first].Sequence == 0)
            {
                first++;
            }

            chunk.First = first;
            if (chunk == _head)
            {
                jobClass.SetHead(entries[first].Arrival, entries[first].Sequence);
            }
        }
    }

    /// <summary>Notes that a waiting job has joined a flood, with a change of 1, or is about to leave one, with -1.</summary>
    public void CountInFlood(QueuePlace<TJob> place, int change) => _overdueInFlood += place.Entry.Sequence <= _lastOverdue ? change : 0;

    /// <summary>Takes on the class's settings. The target may have changed, so overdue jobs are counted afresh.</summary>
    public void Reconfigured()
    {
        _lastOverdue = 0;
        _overdue = _overdueInFlood = 0;
        _firstInTime = default;
        Keys?.Reconfigured();
        if (CapsKeys)
        {
            UseKeys();
        }
    }

    /// <summary>Lets go of the room for keys that was not needed since the last call, or of all that can go.</summary>
    public void TrimKeys(bool all)
    {
        if (all && Keys is { ActiveKeys: 0 })
        {
            Keys = CapsKeys ? new FairQueue<TJob>(jobClass, state, this) : null;
            state.KeyCappedClasses &= ~ClassSet.Of(jobClass.Index);
        }

        Keys?.Trim();
    }

    private void CountOverdue()
    {
        while (_firstInTime.TryFind(_head, out var place) && jobClass.IsLate(state.Now - place.Entry.Arrival))
        {
            _lastOverdue = place.Entry.Sequence;
            _overdue++;
            _overdueInFlood += place.IsInFlood ? 1 : 0;
            _firstInTime.Pass();
        }
    }

    private void GiveUp(QueueChunk<TJob> emptied, bool keepSpare)
    {
        emptied.First = emptied.End = 0;
        _firstInTime.Leave(emptied);
        _firstOrdinary.Leave(emptied);

        // An only chunk stays, so that a queue which keeps running empty costs no relinking.
        if (_head == _tail)
        {
            return;
        }

        Unlink(emptied);
        jobClass.SetHead(Head.Entry.Arrival, Head.Entry.Sequence);
        if (keepSpare)
        {
            pool.Return(emptied);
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
