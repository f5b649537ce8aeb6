namespace Waitwise.Dispatching;

/// <summary>
/// Tells a worker when to lend its thread back to the pool. A backlog of synchronous jobs never lets go of it
/// otherwise, and if the workers hold every thread, callers and timers wait until the pool adds one.
/// </summary>
internal struct PoolCourtesy
{
    private const double CheckInterval = 0.001;

    private double _nextCheck;
    private long _completedItems;

    public bool ShouldYield(double now) => now >= _nextCheck && IsPoolStalled(now);

    private bool IsPoolStalled(double now)
    {
        long before = _completedItems;
        _completedItems = ThreadPool.CompletedWorkItemCount;
        _nextCheck = now + CheckInterval;

        // One of the items may be the worker's own last turn.
        return _completedItems - before <= 1 && ThreadPool.PendingWorkItemCount > 0;
    }
}
