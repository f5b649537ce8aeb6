using System.Runtime.CompilerServices;
using Waitwise.Configuration;
using Waitwise.Scheduling;

namespace Waitwise.Simulation.Engine;

/// <summary>The simulated workers and their actuator. The workers share one level, so a change reaches the jobs that are running.</summary>
internal sealed class SimulatedMachine
{
    private readonly double[] _speeds;

    // A job stays in its worker's slot, since copying one costs as much as scheduling it.
    private readonly StartedJob[] _jobs;

    // The busy workers with the latest end first, so that the next job to end is the last one, and then the free workers.
    private readonly (double End, int Index)[] _workers;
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
                string levels = string.Join(", ", names.Select(Spelling.Quote));
                throw new ArgumentException(
                    $"ActualSpeeds gives {Spelling.Quote(name)} the speed {speed}; it must give a finite speed above 0 to one of {levels}.");
            }

            _speeds[index] = speed;
        }

        _speed = _speeds[^1];
        _jobs = new StartedJob[settings.Workers];
        _workers = [.. Enumerable.Range(0, settings.Workers).Select(index => (0.0, index))];
    }

    public bool HasFreeWorker => _count < _workers.Length;

    public bool IsIdle => _count == 0;

    /// <summary>When the next job ends, or infinity.</summary>
    public double NextEnd { get; private set; } = double.PositiveInfinity;

    /// <summary>Where the next job to start is to be written. There must be a free worker.</summary>
    public ref StartedJob FreeSlot => ref _jobs[_workers[_count].Index];

    /// <summary>Gives a free worker a job. One that is already in <see cref="FreeSlot"/> is not copied.</summary>
    public void Start(in StartedJob job, double size)
    {
        if (!Unsafe.AreSame(in job, in FreeSlot))
        {
            FreeSlot = job;
        }

        double end = job.Start + (size / _speed);
        int place = _count++;
        int worker = _workers[place].Index;
        for (; place > 0 && _workers[place - 1].End <= end; place--)
        {
            _workers[place] = _workers[place - 1];
        }

        _workers[place] = (end, worker);
        NextEnd = double.MinNative(NextEnd, end);
    }

    /// <summary>Frees the worker of the job that ends next. The reference holds until the next start.</summary>
    public ref readonly StartedJob EndNext()
    {
        NextEnd = --_count == 0 ? double.PositiveInfinity : _workers[_count - 1].End;
        return ref _jobs[_workers[_count].Index];
    }

    public void SetLevel(int level, double now)
    {
        double before = _speed;
        _speed = _speeds[level];
        foreach (ref var running in _workers.AsSpan(0, _count))
        {
            NextEnd = running.End = now + ((running.End - now) * before / _speed);
        }
    }
}
