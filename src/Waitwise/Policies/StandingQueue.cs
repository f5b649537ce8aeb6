namespace Waitwise.Policies;

/// <summary>Tells whether a class's queue refills as fast as it is served, as it does under a fixed number of clients or at a cap.</summary>
/// <remarks>Such a class takes all the time that the others leave. So no order changes its throughput, nor, by Little's law, its wait.</remarks>
internal struct StandingQueue
{
    private const int LeastJobs = 128;

    /// <summary>Arrivals that ignore the queue move it by about √(2 · <see cref="LeastJobs"/>), twice this, even when they just match the service.</summary>
    private const int MostDrift = 8;

    private long _length;
    private long _started;

    /// <summary>Whether it stood when its last job left.</summary>
    public readonly bool Stands => _started >= LeastJobs;

    /// <summary>Whether it has stood for longer than chance could explain.</summary>
    public readonly bool HasStoodLong => _started >= 8 * LeastJobs;

    /// <summary>The length is judged as it is now, so a queue that was only held still by the order stops standing as soon as it grows.</summary>
    public readonly bool StandsAt(long waiting) => Stands && waiting > 0 && !HasMoved(waiting);

    /// <param name="waiting">The jobs that it leaves behind.</param>
    /// <param name="started">Whether it started. A starved queue also holds still while its jobs expire, so only starts count.</param>
    public void JobLeft(long waiting, bool started)
    {
        if (waiting == 0 || (started && HasMoved(waiting)))
        {
            _length = waiting;
            _started = 0;
        }
        else if (started)
        {
            _started++;
        }
        else
        {
            // A queue that sheds a job is at its limit, whatever its length.
            _length = waiting;
        }
    }

    // Once it stands it may waver by more, so that the verdict does not flicker.
    private readonly bool HasMoved(long waiting) => Math.Abs(waiting - _length) > (Stands ? (3 * MostDrift) + (_length / 4) : MostDrift);
}
