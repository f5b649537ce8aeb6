namespace Waitwise.Nats.Consuming;

/// <summary>Decides when a node asks for more jobs of a class, so that it holds only a few. Calls must not overlap.</summary>
internal sealed class PullWindow
{
    private int _held;

    /// <summary>The jobs that were asked for and have not come.</summary>
    public int Awaited { get; private set; }

    /// <summary>How many jobs to ask for now. It is 0 while a request is open, and until half the room is free, which makes batches.</summary>
    public int Ask(int limit)
    {
        int room = limit - _held;
        return Awaited == 0 && 2 * room >= limit ? Awaited = room : 0;
    }

    public void Delivered()
    {
        _held++;

        // A request that was given up may still be answered.
        Awaited = Math.Max(0, Awaited - 1);
    }

    /// <summary>A job has started, or has left without running.</summary>
    public void Released() => _held--;

    public void GiveUpRequest() => Awaited = 0;
}
