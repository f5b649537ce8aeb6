namespace Waitwise.Dispatching;

/// <summary>
/// Sees to it that a free worker gets the next job, although no thread waits for work. While a worker is free,
/// either the intake is armed to queue the scout on the next arrival, or the scout is on its way.
/// </summary>
/// <param name="intake">Where jobs arrive.</param>
/// <param name="scout">Runs on the thread pool, calls <see cref="ScoutArrived"/> and looks for a job.</param>
/// <remarks>The engine's lock guards it.</remarks>
internal sealed class Lookout(Intake intake, IThreadPoolWorkItem scout)
{
    private bool _isWatching;
    private bool _hadFreeWorker;

    public void ScoutArrived() => _isWatching = false;

    /// <summary>For when a worker is free and no job that has been read may start. Returns false if there are arrivals that nobody is coming for.</summary>
    public bool TryWatch()
    {
        _isWatching = _isWatching || intake.TryArmUnderEngine();
        return _isWatching;
    }

    /// <summary>Sends the scout, unless it is on its way.</summary>
    public void Send()
    {
        if (!_isWatching || intake.TryDisarmUnderEngine())
        {
            _isWatching = true;
            ThreadPool.UnsafeQueueUserWorkItem(scout, preferLocal: false);
        }
    }

    /// <summary>Tells the intake only of a change, since the producers read that cache line.</summary>
    public void Publish(bool hasFreeWorker)
    {
        if (_hadFreeWorker != hasFreeWorker)
        {
            _hadFreeWorker = hasFreeWorker;
            intake.HasFreeWorker = hasFreeWorker;
        }
    }
}
