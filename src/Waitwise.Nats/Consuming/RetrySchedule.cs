namespace Waitwise.Nats.Consuming;

/// <summary>When a job is tried again. Attempts are the broker's count of deliveries, since that is the only count that survives a crash.</summary>
internal sealed class RetrySchedule(int maxAttempts, TimeSpan firstDelay, TimeSpan longestDelay)
{
    // Stops and crashes use up deliveries too, even of jobs that were only held. So it takes many more to give up on a job unseen.
    private const int SpareDeliveries = 20;

    public bool IsLastAttempt(ulong delivery) => delivery >= (ulong)maxAttempts;

    /// <summary>For a delivery that is not abandoned, and so has a small number.</summary>
    public JobAttempt Describe(ulong delivery) => new((int)delivery, IsLastAttempt(delivery));

    public bool IsAbandoned(ulong delivery) => delivery > (ulong)(maxAttempts + SpareDeliveries);

    public TimeSpan DelayAfter(ulong delivery) =>
        TimeSpan.FromSeconds(Math.Min(firstDelay.TotalSeconds * Math.Pow(2, delivery - 1.0), longestDelay.TotalSeconds));

    /// <summary>The seconds that a job has paused, if all its earlier deliveries failed.</summary>
    public double PausedBefore(ulong delivery)
    {
        double seconds = 0;
        for (ulong earlier = 1; earlier < delivery && !IsLastAttempt(earlier); earlier++)
        {
            seconds += DelayAfter(earlier).TotalSeconds;
        }

        return seconds;
    }
}
