using Waitwise.Nats.Consuming;

namespace Waitwise.Nats.Tests;

public sealed class BrokerClockTests
{
    private static readonly DateTimeOffset Noon = new(2001, 1, 1, 12, 0, 0, TimeSpan.Zero);

    private readonly BrokerClock _clock = new();

    [Fact]
    public void With_no_reading_a_job_has_no_age() => Assert.Equal(0, _clock.Age(Noon, isFirstDelivery: true, now: 100));

    [Fact]
    public void Age_follows_the_reading_that_was_least_delayed()
    {
        _clock.AddReading(Noon, now: 100);
        _clock.AddReading(Noon.AddSeconds(1), now: 103);

        Assert.Equal(15, _clock.Age(Noon.AddSeconds(-5), isFirstDelivery: true, now: 110), precision: 5);
    }

    [Fact]
    public void A_timestamp_from_the_future_gives_no_negative_age()
    {
        _clock.AddReading(Noon, now: 100);

        Assert.Equal(0, _clock.Age(Noon.AddHours(1), isFirstDelivery: true, now: 101));
    }

    [Fact]
    public void A_broker_clock_that_was_set_back_is_followed_after_three_readings()
    {
        _clock.AddReading(Noon.AddHours(1), now: 0);
        foreach (int second in new[] { 10, 20, 30 })
        {
            _clock.AddReading(Noon.AddSeconds(second), now: second);
        }

        Assert.Equal(2, _clock.Age(Noon.AddSeconds(29), isFirstDelivery: true, now: 31), precision: 5);
    }

    [Fact]
    public void Skew_between_servers_cannot_make_a_new_job_older_than_the_last_empty_class()
    {
        _clock.AddReading(Noon.AddHours(1), now: 100);
        _clock.SawEmpty(now: 100);

        Assert.Equal(2, _clock.Age(Noon, isFirstDelivery: true, now: 102), precision: 5);
        Assert.Equal(3602, _clock.Age(Noon, isFirstDelivery: false, now: 102), precision: 5);
    }

    [Fact]
    public void A_busy_node_settles_at_one_reading_in_ten_seconds()
    {
        var readings = Enumerable.Range(0, 12_000).Select(tick => tick / 100.0).Where(_clock.TryClaimReading).ToList();

        Assert.Equal(6, readings.Count(time => time >= 60));
    }
}
