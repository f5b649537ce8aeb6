namespace Waitwise.Scheduling;

/// <summary>Running totals for one class, or their rise over a stretch of time. Times are in seconds.</summary>
internal struct ClassTally
{
    public long Started;
    public long Judged;
    public long Late;
    public double Wait;

    /// <summary>What its jobs would have waited with the workers to themselves, at the fastest level.</summary>
    public double WaitAlone;

    /// <summary>The part of <see cref="Wait"/> that was spent in a standing queue.</summary>
    public double WaitStanding;

    /// <summary>The part of <see cref="Wait"/> that was spent by the jobs of flooding keys.</summary>
    public double WaitFlooding;

    /// <summary>The class's part of <see cref="WorkerTally.Blocking"/>.</summary>
    public double Blocking;

    public readonly ClassTally Since(in ClassTally start) => new()
    {
        Started = Started - start.Started,
        Judged = Judged - start.Judged,
        Late = Late - start.Late,
        Wait = Wait - start.Wait,
        WaitAlone = WaitAlone - start.WaitAlone,
        WaitStanding = WaitStanding - start.WaitStanding,
        WaitFlooding = WaitFlooding - start.WaitFlooding,
        Blocking = Blocking - start.Blocking,
    };
}
