namespace Waitwise.Nats.Consuming;

/// <summary>Decides when a node asks for more jobs of a class, so that it holds only a few. Calls must not overlap.</summary>
internal sealed class PullWindow
{
    private int _held;

    /// <summary>The jobs that were asked for and have not come.</summary>
    public int Awaited { get; private set; }

    /// <summary>One request is open at a time, and the next waits until half the room is free, which makes batches.</summary>
    public bool IsDue(int limit) => Awaited == 0 && _held < limit && 2 * _held <= limit;

    /// <summary>Opens a request if one is due, and returns its size or 0.</summary>
    public int Ask(int limit) => IsDue(limit) ? Awaited = limit - _held : 0;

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
