namespace Waitwise.Nats.Consuming;

/// <summary>
/// Tells a job's age from the broker's timestamp without reading this machine's wall clock, so skew between
/// the two has no effect. Local times are seconds on the monotonic clock. Calls must not overlap.
/// </summary>
/// <remarks>
/// A reading is a time that the broker's clock had passed when its answer arrived. So each gives a lower bound
/// on that clock, the highest recent one is the best, and an age errs on the short side by about a round trip.
/// </remarks>
internal sealed class BrokerClock
{
    private const double FirstInterval = 0.05;
    private const double LongestInterval = 10;

    // Only a few are kept, so that a clock that drifts or is set back is followed.
    private readonly double[] _offsets = [double.NegativeInfinity, double.NegativeInfinity, double.NegativeInfinity];
    private double _offset = double.NegativeInfinity;
    private int _oldest;
    private double _interval = FirstInterval;
    private double _nextReading = double.NegativeInfinity;
    private double _emptyAt = double.NegativeInfinity;

    public bool IsSet => double.IsFinite(_offset);

    /// <summary>Whether to ask for a reading now. The first few come quickly, since a process that is starting up takes poor ones.</summary>
    public bool TryClaimReading(double now)
    {
        if (now < _nextReading)
        {
            return false;
        }

        _nextReading = now + _interval;
        _interval = Math.Min(2 * _interval, LongestInterval);
        return true;
    }

    public void AddReading(DateTimeOffset brokerTime, double now)
    {
        _offsets[_oldest] = Seconds(brokerTime) - now;
        _oldest = (_oldest + 1) % _offsets.Length;
        _offset = _offsets.Max();
    }

    /// <summary>Notes that the broker had no undelivered job in the class.</summary>
    public void SawEmpty(double now) => _emptyAt = now;

    /// <summary>Never negative, and 0 until there is a reading.</summary>
    public double Age(DateTimeOffset stored, bool isFirstDelivery, double now)
    {
        // In a cluster one server may stamp the job and another give the readings. Whatever their
        // clocks say, a job that is new to the fleet came after the class was last empty.
        double longest = isFirstDelivery ? now - _emptyAt : double.PositiveInfinity;
        return Math.Max(0, Math.Min(now + _offset - Seconds(stored), longest));
    }

    private static double Seconds(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).TotalSeconds;
}
