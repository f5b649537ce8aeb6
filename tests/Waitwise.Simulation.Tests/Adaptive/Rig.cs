using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;
using Waitwise.Simulation.Engine;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>A simulation that can be stopped, looked at and reconfigured on the way.</summary>
internal sealed class Rig
{
    private readonly Queue<TraceJob> _arrivals;
    private readonly Dictionary<int, (double Size, double Until)> _closedLoops = [];
    private SimulatedMachine _machine;

    public Rig(WaitwiseOptions options, Arrivals arrivals, Dictionary<string, double> actualSpeeds = null)
    {
        var settings = Settings.From(options);
        Scheduler = new(settings, new FaultLog());
        _machine = new(settings, actualSpeeds);
        _arrivals = new(arrivals.InOrder());
    }

    public Scheduler<double> Scheduler { get; }

    public List<SimulatedJob> Started { get; } = [];

    /// <summary>A class whose jobs take as long at every level.</summary>
    public string UnhurriedClass { get; init; }

    public double MeanPower => Scheduler.State.Energy / Scheduler.State.Now;

    public ClassSnapshot this[string name] => Scheduler.TakeSnapshot(Scheduler.State.Now).Classes.Single(c => c.Name == name);

    public static Rig Run(WaitwiseOptions options, Arrivals arrivals, Dictionary<string, double> actualSpeeds = null) =>
        new Rig(options, arrivals, actualSpeeds).RunUntil(double.MaxValue);

    /// <summary>Makes each job of the class that ends before a time bring another, as a client that sends one at a time does.</summary>
    public Rig Resubmitting(string name, double size, double until)
    {
        _closedLoops[Array.FindIndex(Scheduler.State.ClassArray, c => c.Name == name)] = (size, until);
        return this;
    }

    public Rig RunUntil(double end)
    {
        var state = Scheduler.State;
        while (Math.Min(_machine.NextEnd, _arrivals.TryPeek(out var next) ? next.Arrival : double.PositiveInfinity) is var now && now <= end)
        {
            while (_machine.NextEnd <= now)
            {
                var ended = _machine.EndNext();
                Scheduler.Finish(ended, JobOutcome.Completed, now);
                if (_closedLoops.TryGetValue(ended.ClassIndex, out var loop) && now < loop.Until)
                {
                    Scheduler.Enqueue(ended.ClassIndex, loop.Size, now);
                }
            }

            while (_arrivals.TryPeek(out next) && next.Arrival <= now)
            {
                Admit(_arrivals.Dequeue());
            }

            while (Scheduler.HasExpiredJob(now))
            {
                Scheduler.TryExpire(now, out _);
            }

            while (_machine.HasFreeWorker && Scheduler.TryStart(now, out double size, out var job))
            {
                if (job.Level != state.Level)
                {
                    Scheduler.SetLevel(job.Level, now);
                }

                _machine.SetLevel(job.Level, now);
                _machine.Start(job, state.ClassArray[job.ClassIndex].Name == UnhurriedClass ? size * state.Speed : size);
                Started.Add(new(job.Arrival, state.ClassArray[job.ClassIndex].Name, size, job.Wait, JobFate.Ran, state.Levels[job.Level]));
            }
        }

        return this;
    }

    /// <summary>Lets the running jobs end, and then goes on with a machine that is as declared.</summary>
    public void RestoreDeclaredSpeeds()
    {
        while (!_machine.IsIdle)
        {
            RunUntil(_machine.NextEnd);
        }

        _machine = new(Scheduler.State.Settings, null);
    }

    public void Reconfigure(WaitwiseOptions options) =>
        Scheduler.Reconfigure(new SettingsChange(Scheduler.State.Settings, Settings.From(options)).Result, Scheduler.State.Now);

    /// <summary>The mean wait of the class's jobs that arrived in a span of time.</summary>
    public double MeanWait(string name, double from = 0, double to = double.MaxValue) =>
        Started.Where(job => job.ClassName == name && job.Arrival >= from && job.Arrival < to).Average(job => job.Wait);

    /// <summary>A class's mean wait over its target, or its share of late jobs over the share allowed.</summary>
    public double Strain(string name)
    {
        var settings = Scheduler.State.Settings.Classes.Single(c => c.Name == name);
        return settings.TargetPercentile is { } percentile
            ? Started.Where(job => job.ClassName == name).Average(job => job.Wait > settings.TargetWait ? 100.0 : 0) / (100 - percentile)
            : MeanWait(name) / settings.TargetWait;
    }

    /// <summary>The share of the jobs, of those that arrived from a time on, that started at a level.</summary>
    public double ShareAt(string level, double from = 0) => Started.Where(job => job.Arrival >= from).Average(job => job.Level.Name == level ? 1.0 : 0);

    /// <summary>Asserts that every class with a target, but for one, kept within a multiple of it.</summary>
    public void AssertWithinTargets(double multiple = 1, double from = 0, double to = double.MaxValue, string except = null) =>
        Assert.All(Scheduler.State.Settings.Classes.Where(c => double.IsFinite(c.TargetWait) && c.Name != except), c =>
            Assert.InRange(MeanWait(c.Name, from, to) / c.TargetWait, 0, multiple));

    private void Admit(TraceJob job)
    {
        var jobClass = Array.Find(Scheduler.State.ClassArray, c => c.Name == job.ClassName);
        if (jobClass.Queued < jobClass.Settings.Capacity)
        {
            Scheduler.Enqueue(jobClass.Index, job.Size, job.Arrival);
        }
    }
}
