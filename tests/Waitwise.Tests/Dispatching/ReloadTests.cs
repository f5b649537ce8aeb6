using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;

namespace Waitwise.Tests.Dispatching;

public class ReloadTests
{
    [Fact]
    public async Task Targets_capacities_the_budget_and_new_classes_reload_with_nothing_lost()
    {
        await using var rig = await Rig.StartAsync(options =>
        {
            options.Classes["slow"].Capacity = 1;
            options.Power.Levels.Add(new("only", 1, 10));
        });
        var gate = await rig.HoldAsync();
        rig.Try("fast", "3");
        rig.Try("slow", "1");
        var inLine = rig.Jobs.EnqueueAsync("slow", rig.Mark("2")).AsTask();

        rig.Reload(("Classes:slow:TargetWait", "1ms"), ("Classes:slow:Capacity", "2"), ("Classes:added:TargetWait", "1m"), ("Power:BudgetWatts", "4"));

        Assert.True(inLine.IsCompletedSuccessfully);
        Assert.True(rig.Try("added", "4"));
        await gate.OpenAsync();
        await rig.DrainAsync();
        Assert.Equal(["1", "2", "3", "4"], rig.Ran);
        Assert.Equal(4, rig.Jobs.GetSnapshot().BudgetWatts);
    }

    [Fact]
    public async Task A_section_that_vanishes_does_not_wipe_the_settings()
    {
        using var file = new ConfigurationManager();
        file.AddInMemoryCollection([new("Jobs:Classes:slow:Capacity", "7")]);
        await using var rig = await Rig.StartAsync(build: builder => builder.Services.AddWaitwise(file.GetSection("Jobs")));

        file.Sources.Clear();

        Assert.Equal(7, rig["slow"].Capacity);
        Assert.Contains("'Jobs' has gone", Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Message);
    }

    [Fact]
    public async Task A_smaller_capacity_keeps_the_jobs_already_accepted_and_a_new_MaxWait_applies_to_them()
    {
        await using var rig = await Rig.StartAsync();
        await rig.HoldAsync();
        rig.Try("slow");
        rig.Advance(100);
        rig.Try("slow");
        rig.Try("slow");

        rig.Reload(("Classes:slow:Capacity", "1"), ("Classes:slow:MaxWait", "50ms"));

        Assert.Equal((2, 1, false), (rig["slow"].Waiting, rig["slow"].Expired, rig.Try("slow")));
        rig.Advance(50);
        Assert.Equal(3, rig["slow"].Expired);
    }

    [Fact]
    public async Task An_invalid_reload_is_logged_once_and_none_of_it_applies()
    {
        await using var rig = await Rig.StartAsync();

        rig.Reload(("Classes:fast:TargetWait", "5"), ("Classes:slow:Capacity", "7"));
        rig.Reload();

        Assert.Contains("Classes:fast:TargetWait is '5'", Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Message);
        Assert.Equal((TimeSpan.FromMilliseconds(10), 10_000), (rig["fast"].TargetWait, rig["slow"].Capacity));
        rig.Reload(("Classes:fast:TargetWait", "5s"));
        Assert.Equal((TimeSpan.FromSeconds(5), 7), (rig["fast"].TargetWait, rig["slow"].Capacity));
    }

    [Fact]
    public async Task A_change_that_needs_a_restart_says_so_and_the_rest_applies()
    {
        bool hasExtra = true;
        await using var rig = await Rig.StartAsync(options => _ = hasExtra ? options.AddClass("extra") : null);

        hasExtra = false;
        rig.Reload(("Workers", "4"), ("Policy", "Fifo"), ("Classes:slow:Capacity", "7"));

        Assert.EndsWith("Policy, the removal of class 'extra'.", Assert.Single(rig.Logs, log => log.Level == LogLevel.Warning).Message);
        Assert.Equal((4, "StrictPriority", 7), (rig.Jobs.GetSnapshot().Workers, rig.Jobs.GetSnapshot().Policy, rig["slow"].Capacity));
        await rig.Run("extra");
    }

    [Fact]
    public async Task Reloading_while_producers_and_workers_race_loses_no_job()
    {
        await using var rig = await Rig.StartAsync(o => (o.Policy, o.Workers) = (PolicyKind.Adaptive, 2));
        var producers = Enumerable.Range(0, 4).Select(p => Task.Run(async () =>
        {
            for (int i = 0; i < 2000; i++)
            {
                await rig.Jobs.EnqueueAsync(p % 2 == 0 ? "fast" : "slow", rig.Mark($"{p} {i}"));
            }
        })).ToArray();

        for (int i = 0; i < 50; i++)
        {
            rig.Reload(("Classes:fast:Capacity", $"{1 + (i * 7 % 20)}"), ($"Classes:added{i}:TargetWait", "1s"));
            rig.Advance(1);
        }

        await Task.WhenAll(producers).WaitAsync(Rig.Patience);
        await rig.Host.StopAsync();
        Assert.Equal((8000, 8000), (rig.Ran.Count, rig.Ran.Distinct().Count()));
    }
}
