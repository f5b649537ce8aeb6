namespace Waitwise.Scheduling;

/// <summary>Spare chunks, so that a backlog which comes and goes allocates nothing.</summary>
internal sealed class ChunkPool<TJob>
{
    private const int MostSpares = 2048;

    private readonly Stack<QueueChunk<TJob>> _spares = new();

    public QueueChunk<TJob> Rent() => _spares.TryPop(out var chunk) ? chunk : new QueueChunk<TJob>();

    public void Return(QueueChunk<TJob> chunk)
    {
        if (_spares.Count < MostSpares)
        {
            _spares.Push(chunk);
        }
    }

    public void Clear() => _spares.Clear();
}
