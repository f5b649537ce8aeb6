namespace Waitwise.Scheduling;

/// <summary>The accounts of a job that has been given a worker.</summary>
/// <param name="ClassIndex">Its class.</param>
/// <param name="Level">The level it should run at. The driver puts that into force and then calls <see cref="Scheduler{TJob}.SetLevel"/>.</param>
/// <param name="Arrival">When it arrived.</param>
/// <param name="Start">When it started.</param>
/// <param name="WorkClock">The work clock when it started.</param>
internal readonly record struct StartedJob(int ClassIndex, int Level, double Arrival, double Start, double WorkClock)
{
    public double Wait => Start - Arrival;

    public string? Key { get; init; }

    /// <summary>Its key's account, or null if its class had no keys when it started. Once the job has ended, this may serve another key.</summary>
    public KeyAccount? Account { get; init; }

    public bool IsInFlood { get; init; }

    /// <summary>The size that its key was charged in advance.</summary>
    public double Charge { get; init; }
}
