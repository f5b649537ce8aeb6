using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;
using Waitwise.Telemetry;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

public sealed class TargetLogTests
{
    [Fact]
    public void Only_changes_are_logged_and_recovery_says_how_long_the_whole_miss_lasted()
    {
        var collector = new FakeLogCollector();
        using var loggers = new LoggerFactory([new FakeLoggerProvider(collector)]);
        var log = new TargetLog(loggers);
        MissReason[] seconds = [MissReason.None, MissReason.Blocking, MissReason.Blocking, MissReason.Overload, MissReason.Overload, MissReason.None, MissReason.None];

        foreach (var (second, reason) in seconds.Index())
        {
            var status = reason == MissReason.None ? TargetStatus.Met : TargetStatus.Missed;
            log.Observe(new DispatcherSnapshot
            {
                Policy = "Fifo",
                Level = new PowerLevel("full", 1, 0),
                Elapsed = TimeSpan.FromSeconds(second),
                Classes = [new ClassSnapshot { Name = "a", TargetWait = TimeSpan.FromSeconds(1), Status = status, MissReason = reason }],
            });
        }

        var records = collector.GetSnapshot();
        Assert.Equal([(100, LogLevel.Warning), (100, LogLevel.Warning), (101, LogLevel.Information)], records.Select(record => (record.Id.Id, record.Level)));
        Assert.Equal(["Blocking", "Overload"], records.Take(2).Select(record => record.GetStructuredStateValue("Reason")));
        Assert.Equal("4", records[2].GetStructuredStateValue("MissSeconds"));
    }

    [Fact]
    public async Task A_host_logs_a_starved_class_without_being_asked_for_a_snapshot()
    {
        await using var rig = await Rig.StartAsync();

        await Starvation.StarveFastAsync(rig);

        Assert.Equal(["fast"], rig.Logs.Where(record => record.Id.Id == 100).Select(record => record.GetStructuredStateValue("ClassName")).Distinct());
    }
}
