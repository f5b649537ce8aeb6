namespace Waitwise.Scheduling;

/// <summary>One class's sums over a stretch of jobs, in seconds.</summary>
internal struct ClassTally
{
    public double Started;
    public double Wait;

    /// <summary>What its jobs would have waited with the workers to themselves, at the fastest level.</summary>
    public double WaitAlone;

    /// <summary>The part of <see cref="Wait"/> that was spent in a standing queue.</summary>
    public double WaitStanding;

    public double RunTime;
    public double Work;

    /// <summary>The integral over time of how long its jobs would go on keeping a newcomer from a worker, at the fastest level.</summary>
    public double Blocking;

    public void Add(in ClassTally other)
    {
        Started += other.Started;
        Wait += other.Wait;
        WaitAlone += other.WaitAlone;
        WaitStanding += other.WaitStanding;
        RunTime += other.RunTime;
        Work += other.Work;
        Blocking += other.Blocking;
    }
}
