namespace Waitwise.Dispatching;

/// <summary>
/// Keeps jobs that block their threads from starving the thread pool, which by itself adds only a thread or two a second.
/// When the pool stalls while jobs run, its minimum is raised by the number of workers until the dispatcher is next at rest.
/// </summary>
/// <remarks>
/// Threads of our own would not cover a lease, or a job after its first await. Raising the minimum from the start
/// would give a thousand threads to a host whose thousand workers only ever await.
/// </remarks>
internal sealed class PoolGuard(Func<int> threadsNeeded)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(20);

    // There is one pool, so one thread watches it for all dispatchers. It sleeps while they are at rest.
    private static readonly object Sync = new();
    private static readonly Dictionary<PoolGuard, int> Added = [];
    private static Thread? _watcher;
    private static volatile bool _isProbeWaiting;
    private static int _usersMinimum;
    private static int _ourMinimum;

    private int ThreadsNeeded => threadsNeeded();

    public void Watch()
    {
        lock (Sync)
        {
            Added.TryAdd(this, 0);
            if (_watcher is null)
            {
                _watcher = new Thread(WatchForEver) { IsBackground = true, Name = "Waitwise pool guard" };
                _watcher.UnsafeStart();
            }

            Monitor.Pulse(Sync);
        }
    }

    public void Rest()
    {
        lock (Sync)
        {
            if (Added.Remove(this, out int added) && added > 0)
            {
                SetMinimumLocked();
            }
        }
    }

    // Real time, whatever the dispatcher's clock: it is real threads that are short.
    private static void WatchForEver()
    {
        while (true)
        {
            Thread.Sleep(Interval);
            lock (Sync)
            {
                if (Added.Count == 0)
                {
                    Monitor.Wait(Sync);
                }
                else if (_isProbeWaiting)
                {
                    AddThreadsLocked();
                }
                else if (ThreadPool.PendingWorkItemCount > 0)
                {
                    _isProbeWaiting = true;
                    ThreadPool.UnsafeQueueUserWorkItem(static _ => _isProbeWaiting = false, null);
                }
            }
        }
    }

    private static void AddThreadsLocked()
    {
        foreach (var (guard, added) in Added.ToArray())
        {
            Added[guard] = Math.Max(added, guard.ThreadsNeeded);
        }

        SetMinimumLocked();
    }

    private static void SetMinimumLocked()
    {
        ThreadPool.GetMinThreads(out int minimum, out int completionPorts);
        ThreadPool.GetMaxThreads(out int maximum, out _);
        if (minimum != _ourMinimum)
        {
            _usersMinimum = minimum;
        }

        int wanted = Math.Min(maximum, _usersMinimum + Added.Values.Sum());
        _ourMinimum = wanted == minimum || ThreadPool.SetMinThreads(wanted, completionPorts) ? wanted : minimum;
    }
}
