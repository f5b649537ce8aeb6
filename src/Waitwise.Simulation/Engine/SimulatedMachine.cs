using Waitwise.Configuration;
using Waitwise.Scheduling;

namespace Waitwise.Simulation.Engine;

/// <summary>The simulated workers and their actuator. The workers share one level, so a change reaches the jobs that are running.</summary>
internal sealed class SimulatedMachine
{
    private readonly double[] _speeds;

    // Latest end first, so the next job to end is the last one.
    private readonly (double End, StartedJob Job)[] _running;
    private int _count;
    private double _speed;

    public SimulatedMachine(Settings settings, IDictionary<string, double>? actualSpeeds)
    {
        var names = settings.Levels.Select(level => level.Name).ToList();
        _speeds = [.. settings.Levels.Select(level => level.Speed)];
        foreach (var (name, speed) in actualSpeeds ?? Enumerable.Empty<KeyValuePair<string, double>>())
        {
            int index = names.FindIndex(known => string.Equals(known, name, StringComparison.OrdinalIgnoreCase));
            if (index < 0 || speed is not (> 0 and < double.PositiveInfinity))
            {
                throw new ArgumentException(
                    $"ActualSpeeds gives {Spelling.Quote(name)} the speed {speed}; it must give a finite speed above 0 to one of {string.Join(", ", names.Select(Spelling.Quote))}.");
            }

            _speeds[index] = speed;
        }

        _speed = _speeds[^1];
        _running = new (double, StartedJob)[settings.Workers];
    }

    public bool HasFreeWorker => _count < _running.Length;

    public bool IsIdle => _count == 0;

    /// <summary>When the next job ends, or infinity.</summary>
    public double NextEnd { get; private set; } = double.PositiveInfinity;

    public void Start(in StartedJob job, double size)
    {
        double end = job.Start + (size / _speed);
        int place = _count++;
        for (; place > 0 && _running[place - 1].End <= end; place--)
        {
            _running[place] = _running[place - 1];
        }

        _running[place] = (end, job);
        NextEnd = double.MinNative(NextEnd, end);
    }

    /// <summary>Frees the worker of the job that ends next. The reference holds until the next start.</summary>
    public ref readonly StartedJob EndNext()
    {
        NextEnd = --_count == 0 ? double.PositiveInfinity : _running[_count - 1].End;
        return ref _running[_count].Job;
    }

    public void SetLevel(int level, double now)
    {
        double before = _speed;
        _speed = _speeds[level];
        foreach (ref var running in _running.AsSpan(0, _count))
        {
            NextEnd = running.End = now + ((running.End - now) * before / _speed);
        }
    }
}
