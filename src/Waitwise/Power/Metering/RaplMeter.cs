namespace Waitwise.Power.Metering;

/// <summary>Adds up the RAPL counters into one total that does not wrap. Calls must not overlap.</summary>
internal sealed class RaplMeter : IEnergyMeter
{
    // No zone draws this much. A counter that seems to has been reset, as happens on resume from suspend.
    private const double ImpossibleWatts = 5000;

    // The counters move about every millisecond. Some hypervisors show counters that never do.
    private const double StuckAfter = 0.5;

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(20);

    private readonly Sysfs _sysfs;
    private readonly TimeProvider _time;
    private readonly long[] _ranges;
    private long[] _counters;
    private long _readAt;
    private long _microjoules;
    private bool _isStuck;

    /// <exception cref="PowerControlException">There are no counters, or one of them cannot be read: a part of the total would mislead.</exception>
    public RaplMeter(Sysfs sysfs, TimeProvider time)
    {
        _sysfs = sysfs;
        _time = time;
        Zones = Array.FindAll(RaplZone.Discover(sysfs), zone => zone.IsCounted);
        if (Zones.Length == 0)
        {
            throw new PowerControlException(
                $"There is no RAPL counter under {sysfs.Root}/class/powercap. "
                + "It needs an Intel or AMD processor and the intel_rapl_msr module; virtual machines and containers usually hide it.");
        }

        _ranges = Array.ConvertAll(Zones, zone => sysfs.ReadNumber(Path.Combine(zone.Directory, "max_energy_range_uj")));
        _counters = ReadCounters();
        _readAt = time.GetTimestamp();
    }

    public RaplZone[] Zones { get; }

    public double ReadJoules()
    {
        long[] before = _counters;
        long since = _readAt;
        _counters = ReadCounters();
        _readAt = _time.GetTimestamp();
        double seconds = _time.GetElapsedTime(since, _readAt).TotalSeconds;
        long total = 0;
        for (int i = 0; i < Zones.Length; i++)
        {
            long used = _counters[i] - before[i];
            used += used < 0 ? _ranges[i] : 0;
            total += used >= 0 && used / 1e6 <= ImpossibleWatts * Math.Max(1, seconds)
                ? used
                : throw new PowerControlException($"{Zones[i].Counter} jumped from {before[i]} to {_counters[i]}, so it must have been reset.");
        }

        _isStuck = total == 0 && (_isStuck || seconds >= StuckAfter);
        _microjoules += total;
        return _isStuck ? throw Stuck() : _microjoules / 1e6;
    }

    /// <summary>Blocks until the counters move, which on real hardware takes a millisecond.</summary>
    /// <exception cref="PowerControlException">They stand still.</exception>
    public void DemandMovement()
    {
        for (var waited = TimeSpan.Zero; ReadJoules() == 0; waited += LookInterval)
        {
            if (waited.TotalSeconds >= StuckAfter)
            {
                throw Stuck();
            }

            _sysfs.Pause(LookInterval);
        }
    }

    private PowerControlException Stuck() => new($"{Zones[0].Counter} does not advance, as is usual in a virtual machine.");

    private long[] ReadCounters() => Array.ConvertAll(Zones, zone => _sysfs.ReadNumber(zone.Counter));
}
