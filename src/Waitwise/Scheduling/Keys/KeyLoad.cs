namespace Waitwise.Scheduling;

/// <summary>What one key has in a class at one moment. Times are in seconds.</summary>
/// <param name="Key">The key, or null for the jobs that have none.</param>
/// <param name="Waiting">Its waiting jobs.</param>
/// <param name="Running">Its running jobs.</param>
/// <param name="Work">The run time that its waiting jobs are expected to take, at speed 1.</param>
/// <param name="OldestAge">How long its oldest job has waited, or 0.</param>
/// <param name="IsFlooding">Whether it is flooding its class.</param>
internal readonly record struct KeyLoad(string? Key, int Waiting, int Running, double Work, double OldestAge, bool IsFlooding)
{
    /// <summary>Counts decide while sizes are unknown, or nothing waits.</summary>
    public bool Outweighs(in KeyLoad other) => Work == other.Work ? Waiting + Running > other.Waiting + other.Running : Work > other.Work;
}
