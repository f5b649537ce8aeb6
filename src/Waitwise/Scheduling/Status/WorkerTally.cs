namespace Waitwise.Scheduling;

/// <summary>Running totals for the workers, or their rise over a stretch of time. Times are in seconds.</summary>
internal struct WorkerTally
{
    public double Time;
    public double Energy;
    public double RunTime;

    /// <summary>The part of <see cref="RunTime"/> that went to classes with a target or a penalty. Best-effort work only fills what is spare.</summary>
    public double Demand;

    public double Work;

    /// <summary>The time for which no worker was free.</summary>
    public double AllBusy;

    /// <summary>The integral over time of how long the running jobs would go on keeping a newcomer from a worker, at the fastest level.</summary>
    public double Blocking;

    public readonly WorkerTally Since(in WorkerTally start) => new()
    {
        Time = Time - start.Time,
        Energy = Energy - start.Energy,
        RunTime = RunTime - start.RunTime,
        Demand = Demand - start.Demand,
        Work = Work - start.Work,
        AllBusy = AllBusy - start.AllBusy,
        Blocking = Blocking - start.Blocking,
    };
}
