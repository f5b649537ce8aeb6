using Waitwise.Nats.Consuming;

namespace Waitwise.Nats.Tests;

public sealed class RetryScheduleTests
{
    private readonly RetrySchedule _schedule = new(maxAttempts: 5, TimeSpan.FromSeconds(1), longestDelay: TimeSpan.FromSeconds(5));

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(2, 2, 1)]
    [InlineData(3, 4, 3)]
    [InlineData(4, 5, 7)]
    [InlineData(5, 5, 12)]
    [InlineData(ulong.MaxValue, 5, 12)]
    public void Pauses_double_up_to_the_longest(ulong delivery, double delayAfter, double pausedBefore) =>
        Assert.Equal((delayAfter, pausedBefore), (_schedule.DelayAfter(delivery).TotalSeconds, _schedule.PausedBefore(delivery)));
}
