namespace Waitwise.Scheduling;

/// <summary>Spare chunks, so that a backlog which comes and goes allocates nothing.</summary>
internal sealed class ChunkPool<TJob>
{
    private QueueChunk<TJob>? _top;
    private int _unused;

    public int Count { get; private set; }

    public QueueChunk<TJob> Rent()
    {
        if (_top is not { } chunk)
        {
            return new QueueChunk<TJob>();
        }

        _top = chunk.Next;
        chunk.Next = null;
        _unused = Math.Min(_unused, --Count);
        return chunk;
    }

    public void Return(QueueChunk<TJob> chunk)
    {
        chunk.Next = _top;
        _top = chunk;
        Count++;
    }

    /// <summary>Lets go of as many chunks as were never needed since the last call, or else of all.</summary>
    public void Trim(bool all)
    {
        for (int surplus = all ? Count : _unused; surplus > 0; surplus--)
        {
            Rent();
        }

        _unused = Count;
    }
}
