using Waitwise.Configuration;

namespace Waitwise.Theory;

/// <summary>Exact long-run mean waits for one worker and Poisson arrivals: the nonpreemptive multi-class M/G/1 queue. It is immutable.</summary>
public sealed class QueueModel
{
    private readonly ClassLoad[] _classes;
    private readonly Dictionary<string, int> _indexes = new(StringComparer.OrdinalIgnoreCase);
    private readonly DelayRegion _region;

    /// <summary>Describes a queue.</summary>
    /// <param name="classes">Every class, with or without a target, since each can hold the worker.</param>
    /// <param name="speed">Work done per second.</param>
    /// <exception cref="ArgumentException">A value is out of range, or the worker cannot keep up, so that there are no long-run waits.</exception>
    public QueueModel(IEnumerable<ClassLoad> classes, double speed = 1)
    {
        ArgumentNullException.ThrowIfNull(classes);
        _classes = [.. classes];
        foreach (var c in _classes)
        {
            if (c is not { Name: not null, ArrivalRate: > 0 and < double.PositiveInfinity, MeanSize.Ticks: > 0, SizeCv: >= 0 and < double.PositiveInfinity }
                || !_indexes.TryAdd(c.Name, _indexes.Count))
            {
                throw new ArgumentException(
                    $"{c?.ToString() ?? "A null"} must have a name of its own, a finite rate and size above 0, and a finite SizeCv of at least 0.",
                    nameof(classes));
            }
        }

        if (speed is not (> 0 and < double.PositiveInfinity))
        {
            throw new ArgumentOutOfRangeException(nameof(speed), speed, "Must be finite and above 0.");
        }

        double residualWork = _classes.Sum(c => c.ArrivalRate * Math.Pow(c.MeanSize.TotalSeconds, 2) * (1 + (c.SizeCv * c.SizeCv))) / 2;
        _region = new DelayRegion([.. _classes.Select(c => c.ArrivalRate * c.MeanSize.TotalSeconds)], residualWork, speed);
        if (!_region.IsStable)
        {
            throw new ArgumentException($"The utilization is {Utilization:G4}; it must be below 1, or the backlog grows without bound.", nameof(classes));
        }
    }

    /// <summary>The share of time that the worker is busy.</summary>
    public double Utilization => _region.Loads.Sum() / _region.Speed;

    /// <summary>
    /// The conservation law: the classes' mean waits, weighted by rate times size, average to this under every
    /// policy that does not look at a job's own size. In arrival order each class waits exactly this long.
    /// </summary>
    public TimeSpan ConservedWait => Duration.ToTimeSpan(_region.FifoWait);

    /// <summary>Each class's mean wait under a strict priority order.</summary>
    /// <param name="order">Every class once, highest priority first.</param>
    public IReadOnlyDictionary<string, TimeSpan> PriorityWaits(params IEnumerable<string> order)
    {
        ArgumentNullException.ThrowIfNull(order);
        int[] indexes = [.. order.Select(name => IndexOf(name, nameof(order)))];
        if (indexes.Length != _classes.Length || indexes.Distinct().Count() != indexes.Length)
        {
            throw new ArgumentException($"Must name each of the {_classes.Length} classes once.", nameof(order));
        }

        double[] waits = _region.Waits(indexes);
        return _indexes.ToDictionary(c => c.Key, c => Duration.ToTimeSpan(waits[c.Value]), _indexes.Comparer);
    }

    /// <summary>Tests whether some policy can meet the targets.</summary>
    /// <param name="targets">Bounds on the mean wait, by class. A class that is left out is best effort.</param>
    public Feasibility CheckTargets(IReadOnlyDictionary<string, TimeSpan> targets)
    {
        ArgumentNullException.ThrowIfNull(targets);
        double[] wanted = [.. _classes.Select(_ => double.PositiveInfinity)];
        foreach (var (name, target) in targets)
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(target, TimeSpan.Zero, nameof(targets));
            wanted[IndexOf(name, nameof(targets))] = target.TotalSeconds;
        }

        double[] nearest = _region.Nearest(wanted);
        return new Feasibility(
            [.. _classes.Where((_, i) => nearest[i] > wanted[i]).Select(c => c.Name)],
            targets.ToDictionary(c => c.Key, c => _indexes[c.Key] is var i && nearest[i] > wanted[i] ? RoundUp(nearest[i]) : c.Value, _indexes.Comparer));
    }

    // Rounding down could leave the region again.
    private static TimeSpan RoundUp(double seconds) =>
        Duration.ToTimeSpan(Math.Ceiling(seconds * TimeSpan.TicksPerSecond * (1 - 1e-12)) / TimeSpan.TicksPerSecond);

    private int IndexOf(string? name, string parameter) =>
        _indexes.TryGetValue(name ?? "", out int index) ? index : throw new ArgumentException(Spelling.UnknownClass(name ?? "", _indexes.Keys), parameter);
}
