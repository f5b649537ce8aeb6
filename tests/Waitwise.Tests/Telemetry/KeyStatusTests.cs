using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

public sealed class KeyStatusTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(95.0)]
    public async Task A_flood_is_put_down_to_its_key_which_only_the_snapshot_names(double? percentile)
    {
        await using var rig = await Rig.StartAsync(options => options.Classes["slow"].TargetPercentile = percentile, RigHealth.AddCheck);
        using var probe = new MeterProbe(rig);

        await RunAsync(rig, [.. Enumerable.Repeat("alice@example.com", 300), "bob"], jobsToRun: 100);

        var slow = rig["slow"];
        var health = await rig.CheckHealthAsync();
        var metrics = probe.Collect();
        Assert.Equal((TargetStatus.Missed, MissReason.KeyFlood), (slow.Status, slow.MissReason));
        Assert.Equal(("alice@example.com", 200, true), (slow.HeaviestKeys[0].Key, slow.HeaviestKeys[0].Waiting, slow.HeaviestKeys[0].IsFlooding));
        Assert.Equal(1, metrics["waitwise.class.missed slow key_flood"]);
        Assert.Contains("One key", health.Description, StringComparison.Ordinal);
        Assert.All<string>(
            [health.Description, .. metrics.Keys, .. rig.Logs.Select(record => record.Message)],
            text => Assert.DoesNotContain("alice", text, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_backlog_that_is_spread_over_many_keys_is_an_overload()
    {
        await using var rig = await Rig.StartAsync();

        await RunAsync(rig, [.. Enumerable.Range(0, 600).Select(job => $"customer {job % 10}")], jobsToRun: 300);

        Assert.Equal((MissReason.Overload, 10, 5), (rig["slow"].MissReason, rig["slow"].ActiveKeys, rig["slow"].HeaviestKeys.Count));
    }

    /// <summary>Submits a job of 200 ms for each key at once, and returns when some have ended and the next has started.</summary>
    private static async Task RunAsync(Rig rig, string[] keys, int jobsToRun)
    {
        var first = await rig.HoldAsync();
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        int started = 0;
        foreach (string key in keys)
        {
            await rig.Jobs.ForKey(key).EnqueueAsync("slow", async token =>
            {
                if (++started > jobsToRun)
                {
                    reached.TrySetResult();
                    await Task.Delay(Timeout.Infinite, token);
                }

                rig.Advance(200);
            });
        }

        await first.OpenAsync();
        await reached.Task.WaitAsync(Rig.Patience);
    }
}
