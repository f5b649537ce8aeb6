namespace Waitwise.Dispatching;

/// <summary>One timer, kept at the earliest expiry that it has been told of.</summary>
internal sealed class ExpiryAlarm(DispatchClock clock, Action ring) : IDisposable
{
    private readonly Lock _sync = new();
    private readonly ITimer _timer = clock.CreateTimer(ring);
    private double _next = double.PositiveInfinity;

    /// <summary>Call it after the job is in the arrival ring.</summary>
    public void Watch(double expiry)
    {
        if (expiry < double.PositiveInfinity)
        {
            WatchFinite(expiry);
        }
    }

    /// <summary>Call it before reading the arrival ring: a job that the read misses will then set the timer itself.</summary>
    public void Forget()
    {
        lock (_sync)
        {
            _next = double.PositiveInfinity;
        }
    }

    public void Dispose() => _timer.Dispose();

    private void WatchFinite(double expiry)
    {
        lock (_sync)
        {
            if (expiry < _next)
            {
                _next = expiry;
                DispatchClock.Set(_timer, expiry - clock.Now);
            }
        }
    }
}
