using System.Runtime.CompilerServices;
using Waitwise.Configuration;

namespace Waitwise.Dispatching;

/// <summary>Seconds since the dispatcher was created, from the monotonic clock: the wall clock is never read.</summary>
internal sealed class DispatchClock(TimeProvider time)
{
    private readonly long _origin = time.GetTimestamp();
    private readonly double _frequency = time.TimestampFrequency;

    // Multiplying is faster, but dividing gives a fake clock's round numbers exactly.
    private readonly double _tick = time == TimeProvider.System ? 1.0 / time.TimestampFrequency : 0;

    public TimeProvider Provider => time;

    public double Now
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _tick > 0 ? (TimeProvider.System.GetTimestamp() - _origin) * _tick : (time.GetTimestamp() - _origin) / _frequency;
    }

    /// <summary>Runs an action without the caller's execution context, so that what it starts keeps none of the caller's values.</summary>
    public static T Detached<T>(Func<T> start)
    {
        using (ExecutionContext.SuppressFlow())
        {
            return start();
        }
    }

    /// <summary>Sets a timer to fire once. System timers count whole milliseconds and would otherwise round down and fire early.</summary>
    public static void Set(ITimer timer, double seconds) => timer.Change(
        TimeSpan.FromMilliseconds(Math.Clamp(Math.Ceiling((seconds * 1000) - 1e-5), 1, Limits.Timer.TotalMilliseconds)),
        Timeout.InfiniteTimeSpan);

    public ITimer CreateTimer(Action fire) =>
        Detached(() => time.CreateTimer(_ => fire(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan));
}
