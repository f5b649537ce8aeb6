namespace Waitwise.Policies;

/// <summary>Tells whether a class's queue refills as fast as it is served, as it does under a fixed number of clients or at a cap.</summary>
/// <remarks>Such a class takes all the time that the others leave. So no order changes its throughput, nor, by Little's law, its wait.</remarks>
internal struct StandingQueue
{
    private const int LeastJobs = 128;

    /// <summary>Arrivals that ignore the queue move it by about √(2 · <see cref="LeastJobs"/>), twice this, even when they just match the service.</summary>
    /// <remarks>A queue that stands already is allowed four times as much, so that the verdict does not flicker.</remarks>
    private const int MostDrift = 8;

    private long _length;
    private long _started;

    public readonly bool Stands => _started >= LeastJobs;

    /// <param name="waiting">The jobs that it leaves behind.</param>
    /// <param name="started">Whether it started. A starved queue also holds still while its jobs expire, so only starts count.</param>
    public void JobLeft(long waiting, bool started)
    {
        if (waiting == 0 || (started && Math.Abs(waiting - _length) > (Stands ? 4 * MostDrift : MostDrift)))
        {
            (_length, _started) = (waiting, 0);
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
}
