using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Waitwise.Configuration;

namespace Waitwise.Policies;

/// <summary>What a policy may know about the whole queue. Times are in seconds, and energy in joules.</summary>
public sealed class QueueState
{
    private double _frameStart;
    private double _energyAtFrameStart;
    private double _levelStart;
    private double _workAtLevelChange;
    private double _configuredAt;
    private double _workerTimeAtConfigure;
    private CompensatedSum _busyTime;
    private CompensatedSum _energy;
    private double _modelledJoules;
    private double _skippedBusyTime;

    internal QueueState(Settings settings, FaultLog faults)
    {
        Faults = faults;
        Levels = settings.Levels;
        Level = Levels.Length - 1;
        Speed = Levels[Level].Speed;
        IdleWatts = settings.IdleWatts;
        Settings = settings;
        Configure(settings);
    }

    /// <summary>The time since the dispatcher was created.</summary>
    public double Now { get; private set; }

    /// <summary>The classes. A reload may add to the end of the list, but never moves one.</summary>
    public IReadOnlyList<ClassState> Classes => ClassArray;

    /// <summary>The power levels, slowest first.</summary>
    public ImmutableArray<PowerLevel> Levels { get; }

    /// <summary>The index of the level in force.</summary>
    public int Level { get; private set; }

    /// <summary>How many jobs can run at once. A reload may change it.</summary>
    public int Workers { get; private set; }

    /// <summary>What one idle worker draws.</summary>
    public double IdleWatts { get; }

    /// <summary>The bound on mean power, or infinity.</summary>
    public double BudgetWatts => Settings.BudgetWatts;

    /// <summary>The time since the previous frame ended, so the idle period is included.</summary>
    public double FrameDuration => Now - _frameStart;

    /// <summary>The energy used since the previous frame ended.</summary>
    public double FrameEnergy => Energy - _energyAtFrameStart;

    internal Settings Settings { get; private set; }

    internal FaultLog Faults { get; }

    internal ClassState[] ClassArray { get; private set; } = [];

    /// <summary>The jobs that have arrived, which is also the latest one's place among them.</summary>
    internal long Arrivals { get; set; }

    /// <summary>It can be after <see cref="Now"/>, since producers read the clock for themselves.</summary>
    internal double LatestArrival { get; set; }

    /// <summary>One bit for each class with a target.</summary>
    internal ulong TargetClasses { get; private set; }

    /// <summary>One bit for each class with a job waiting in this process.</summary>
    internal ulong WaitingClasses { get; set; }

    /// <summary>One bit for each class from which a job started or was shed in this frame.</summary>
    internal ulong FrameClasses { get; set; }

    /// <summary>One bit for each class with keys in which no key could start a job: any that has one waiting is at its cap.</summary>
    internal ulong KeyCappedClasses { get; set; }

    /// <summary>One bit for each class in which a flooding key has a job waiting.</summary>
    internal ulong FloodedClasses { get; set; }

    /// <summary>One bit for each class that could start a job of a flooding key now, and no other.</summary>
    internal ulong FloodOnlyClasses { get; set; }

    /// <summary>The jobs that run. After a reload has lowered <see cref="Workers"/> there can be more than that, until they end.</summary>
    internal int BusyWorkers { get; set; }

    /// <summary>Whether no job runs or waits in this process.</summary>
    internal bool IsIdle => BusyWorkers == 0 && WaitingClasses == 0;

    /// <summary>The declared speed of the level in force.</summary>
    internal double Speed { get; private set; }

    internal double LevelChangedAt { get; private set; } = double.NegativeInfinity;

    /// <summary>The integral of <see cref="Speed"/> over time. Its rise during a job is the job's size, even if the level changes meanwhile.</summary>
    internal double WorkClock => _workAtLevelChange + (Speed * (Now - _levelStart));

    /// <summary>Worker-seconds that there have been, busy or not.</summary>
    internal double WorkerTime => _workerTimeAtConfigure + (Workers * (Now - _configuredAt));

    /// <summary>Worker-seconds spent on jobs.</summary>
    internal double BusyTime => _busyTime.Value;

    internal double Energy => _energy.Value;

    internal bool IsEnergyMeasured { get; private set; }

    /// <summary>The energy that a meter has counted. Unlike <see cref="Energy"/>, it never falls.</summary>
    internal double MeasuredJoules { get; private set; }

    /// <summary>
    /// The energy of the times that no meter covered. It never falls either, not even by rounding, which monitoring would take
    /// for a restart.
    /// </summary>
    internal double ModelledJoules => IsEnergyMeasured ? _modelledJoules : Math.Max(_modelledJoules, Energy - MeasuredJoules);

    /// <summary>When the first job of any class arrived: rates are measured from then.</summary>
    internal double FirstArrival { get; set; } = double.NaN;

    internal void Configure(Settings settings)
    {
        _workerTimeAtConfigure = WorkerTime;
        _configuredAt = Now;
        Settings = settings;
        Workers = settings.Workers;
        ClassArray = [.. settings.Classes.Select((_, i) => i < ClassArray.Length ? ClassArray[i] : new ClassState(this, i, settings.Classes[i]))];
        TargetClasses = 0;
        foreach (var jobClass in ClassArray)
        {
            jobClass.Configure(settings.Classes[jobClass.Index]);
            TargetClasses |= jobClass.HasTarget ? ClassSet.Of(jobClass.Index) : 0;
        }

        foreach (var (rank, jobClass) in ClassArray.OrderBy(c => c.TargetWait).ThenBy(c => c.Name, StringComparer.Ordinal).Index())
        {
            jobClass.TieRank = rank;
        }
    }

    /// <summary>Moves time forward, never back: workers read the clock before they take their turn.</summary>
    internal void AdvanceTo(double now)
    {
        double elapsed = now - Now;
        if (elapsed > 0)
        {
            Now = now;
            _busyTime.Add(BusyWorkers * elapsed);
            _energy.Add(((BusyWorkers * Levels[Level].Watts) + (Math.Max(0, Workers - BusyWorkers) * IdleWatts)) * elapsed);
        }
    }

    /// <summary>Like <see cref="AdvanceTo"/>, but leaves the busy time and the energy to <see cref="BookSkipped"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void SkipTo(double now)
    {
        if (now > Now)
        {
            _skippedBusyTime += BusyWorkers * (now - Now);
            Now = now;
        }
    }

    /// <summary>Books skipped time, in which the level and the workers did not change, and returns the worker-seconds spent on jobs in it.</summary>
    internal double BookSkipped(double elapsed)
    {
        double busy = _skippedBusyTime;
        _skippedBusyTime = 0;
        _busyTime.Add(busy);
        _energy.Add((busy * Levels[Level].Watts) + (Math.Max(0, (Workers * elapsed) - busy) * IdleWatts));
        return busy;
    }

    internal void SetLevel(int level)
    {
        if (level != Level)
        {
            _workAtLevelChange = WorkClock;
            _levelStart = LevelChangedAt = Now;
            Level = level;
            Speed = Levels[level].Speed;
        }
    }

    /// <summary>Adds the difference between a meter's reading and the model.</summary>
    internal void CorrectEnergy(double joules) => _energy.Add(joules);

    /// <summary>Books the time since the meter was last read: with what it counted, or without that by the model.</summary>
    internal void SettleEnergy(double? counted, bool isMeterWorking)
    {
        if (counted is { } joules)
        {
            MeasuredJoules += joules;
            CorrectEnergy(MeasuredJoules + _modelledJoules - Energy);
        }
        else
        {
            _modelledJoules = Math.Max(_modelledJoules, Energy - MeasuredJoules);
        }

        IsEnergyMeasured = isMeterWorking;
    }

    internal void ClearFrame()
    {
        _frameStart = Now;
        _energyAtFrameStart = Energy;
        foreach (int index in new ClassSet(FrameClasses))
        {
            ClassArray[index].ClearFrame();
        }

        FrameClasses = 0;
    }
}
