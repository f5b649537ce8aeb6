namespace Waitwise.Telemetry;

/// <summary>The share of the workers' time spent on jobs since an earlier reading.</summary>
internal sealed class UtilizationWindow
{
    // Two listeners may collect a moment apart, and that moment would say only whether a job was running.
    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(1);

    private readonly Lock _sync = new();
    private (TimeSpan Elapsed, TimeSpan Busy) _start;
    private (TimeSpan Elapsed, TimeSpan Busy) _nextStart;

    public double Read(DispatcherSnapshot snapshot)
    {
        lock (_sync)
        {
            if (snapshot.Elapsed - _nextStart.Elapsed >= Shortest)
            {
                (_start, _nextStart) = (_nextStart, (snapshot.Elapsed, snapshot.BusyTime));
            }

            var available = (snapshot.Elapsed - _start.Elapsed) * snapshot.Workers;
            return available > TimeSpan.Zero ? Math.Clamp((snapshot.BusyTime - _start.Busy) / available, 0, 1) : 0;
        }
    }
}
