namespace Waitwise.Policies.Adaptive;

/// <summary>What passed between two reviews.</summary>
/// <param name="Jobs">The jobs that left their queues.</param>
/// <param name="Duration">The seconds that passed.</param>
/// <param name="RelativeWait">The sum of those jobs' waits, each divided by its target.</param>
internal readonly record struct ReviewPeriod(int Jobs, double Duration, double RelativeWait)
{
    /// <summary>The jobs, of all classes together, over which the past fades to 1/e.</summary>
    public const double Memory = 8000;

    /// <summary>The same for sums that stand for the present.</summary>
    public const double ShortMemory = 2000;

    public double Fade => Memory / (Memory + Jobs);

    public double ShortFade => ShortMemory / (ShortMemory + Jobs);
}
