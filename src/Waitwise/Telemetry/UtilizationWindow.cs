namespace Waitwise.Telemetry;

/// <summary>The share of the workers' time spent on jobs since an earlier reading.</summary>
internal sealed class UtilizationWindow
{
    // Two listeners may collect a moment apart, and that moment would say only whether a job was running.
    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(1);

    private readonly Lock _sync = new();
    private Reading _start;
    private Reading _nextStart;

    public double Read(DispatcherSnapshot snapshot)
    {
        lock (_sync)
        {
            if (snapshot.Elapsed - _nextStart.Elapsed >= Shortest)
            {
                _start = _nextStart;
                _nextStart = new Reading(snapshot.Elapsed, snapshot.BusyTime, snapshot.WorkerSeconds);
            }

            double available = snapshot.WorkerSeconds - _start.WorkerSeconds;
            return available > 0 ? Math.Clamp((snapshot.BusyTime - _start.Busy).TotalSeconds / available, 0, 1) : 0;
        }
    }

    private readonly record struct Reading(TimeSpan Elapsed, TimeSpan Busy, double WorkerSeconds);
}
