using Microsoft.Extensions.Logging;

namespace Waitwise.Tests.Dispatching;

public class StartTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Awaiting_a_dispatcher_that_has_not_started_brings_one_warning_and_loses_nothing(bool isLease)
    {
        await using var rig = new Rig();
        var waiting = isLease ? rig.Jobs.AcquireAsync("fast").AsTask() : rig.Run("fast");

        rig.Advance(5000);
        _ = rig.Run("slow");
        rig.Advance(5000);

        Assert.Contains("has not started", Assert.Single(rig.Logs, log => log.Level == LogLevel.Warning).Message);
        await rig.Host.StartAsync();
        await waiting.WaitAsync(Rig.Patience);
    }

    [Fact]
    public async Task Nothing_is_said_if_nobody_waits_or_the_start_comes_soon()
    {
        await using var rig = new Rig();
        rig.Try("spare");
        rig.Advance(60_000);
        var waiting = rig.Run("spare");
        rig.Advance(1000);

        await rig.Host.StartAsync();
        await waiting;
        rig.Advance(60_000);

        Assert.DoesNotContain(rig.Logs, log => log.Level == LogLevel.Warning);
    }
}
