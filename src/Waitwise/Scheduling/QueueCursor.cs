namespace Waitwise.Scheduling;

/// <summary>A position in a <see cref="ClassQueue{TJob}"/> that only moves towards newer jobs, so it looks at each job once.</summary>
internal struct QueueCursor<TJob>
{
    // Null stands for the head of the queue.
    private QueueChunk<TJob>? _chunk;
    private int _index;

    /// <summary>Finds the oldest job that has not been passed.</summary>
    public bool TryFind(QueueChunk<TJob>? head, out QueuePlace<TJob> place)
    {
        if (_chunk is null)
        {
            _chunk = head;
            _index = 0;
        }

        while (_chunk is { } chunk)
        {
            for (_index = Math.Max(_index, chunk.First); _index < chunk.End; _index++)
            {
                if (chunk.Entries[_index].Sequence != 0)
                {
                    place = new QueuePlace<TJob>(chunk, _index);
                    return true;
                }
            }

            if (chunk.Next is null)
            {
                break;
            }

            _chunk = chunk.Next;
            _index = 0;
        }

        place = default;
        return false;
    }

    /// <summary>Passes the job that was just found.</summary>
    public void Pass() => _index++;

    /// <summary>Steps off a chunk that has lost its last job and is still linked.</summary>
    public void Leave(QueueChunk<TJob> chunk)
    {
        if (_chunk == chunk)
        {
            _chunk = chunk.Previous;
            _index = QueueChunk<TJob>.Size;
        }
    }
}
