namespace Waitwise.Dispatching;

/// <summary>Counts the threads that have taken jobs from the queues and are still reporting them, so that a stop can wait for them.</summary>
internal sealed class PendingReports
{
    private readonly Lock _sync = new();
    private TaskCompletionSource? _done;
    private int _threads;

    public void Run(Action takeAndReport)
    {
        lock (_sync)
        {
            _threads++;
        }

        try
        {
            takeAndReport();
        }
        finally
        {
            lock (_sync)
            {
                if (--_threads == 0)
                {
                    _done?.SetResult();
                    _done = null;
                }
            }
        }
    }

    public Task WhenDone()
    {
        lock (_sync)
        {
            return _threads == 0 ? Task.CompletedTask : (_done ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }
}
