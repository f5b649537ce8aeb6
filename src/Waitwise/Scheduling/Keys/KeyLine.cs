namespace Waitwise.Scheduling;

/// <summary>One key's waiting jobs in arrival order. They stay in their class's queue, and this is a second list through them.</summary>
internal sealed class KeyLine<TJob> : KeyAccount
{
    private QueuePlace<TJob> _tail;

    /// <summary>The place of its oldest job, if one waits.</summary>
    public QueuePlace<TJob> Head { get; private set; }

    public void Add(QueuePlace<TJob> place)
    {
        place.Chunk.Links ??= new KeyLink<TJob>[QueueChunk<TJob>.Size];
        ref var link = ref place.Link;
        link.Line = this;
        if (Waiting++ == 0)
        {
            Head = place;
        }
        else
        {
            link.Previous = _tail;
            _tail.Link.Next = place;
        }

        _tail = place;
    }

    // The head's Previous and the tail's Next are never read, so they are left stale: clearing one would cost a cache miss.
    public void Remove(QueuePlace<TJob> place)
    {
        ref var link = ref place.Link;
        if (--Waiting == 0)
        {
            Head = _tail = default;
        }
        else if (place.Is(Head))
        {
            // One key's jobs lie far apart, where the processor cannot foresee the next. Copying the place by its parts avoids a slow block move.
            var next = new QueuePlace<TJob>(link.Next.Chunk, link.Next.Index);
            Head = next;
            next.Prefetch();
        }
        else if (place.Is(_tail))
        {
            _tail = link.Previous;
        }
        else
        {
            link.Previous.Link.Next = link.Next;
            link.Next.Link.Previous = link.Previous;
        }

        link = default;
    }
}

/// <summary>A waiting job's key, and its neighbours among that key's jobs.</summary>
internal struct KeyLink<TJob>
{
    public KeyLine<TJob> Line;
    public QueuePlace<TJob> Previous;
    public QueuePlace<TJob> Next;
}
