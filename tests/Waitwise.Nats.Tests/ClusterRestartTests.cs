using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Waitwise.Nats.Tests;

public sealed class ClusterRestartTests(ITestOutputHelper output) : Cluster(output)
{
    [Fact]
    public async Task A_rolling_restart_loses_no_confirmed_job()
    {
        var nodes = await StartNodesAsync(Replicated());
        var traffic = Own(new Traffic(nodes));

        foreach (var server in Servers)
        {
            await traffic.FlowsAsync();
            await server.StopAsync();
            await StartServerAsync(server);
            await InStepAsync();
        }

        await traffic.FlowsAsync();
        await AccountAsync(traffic, nodes);
    }

    [Fact]
    public async Task A_leader_that_steps_down_causes_no_outage_no_error_and_no_second_copy()
    {
        var nodes = await StartNodesAsync(Replicated());
        int submitted = 0;

        foreach (string request in new[] { $"CONSUMER.LEADER.STEPDOWN.{Stream}.fast", $"STREAM.LEADER.STEPDOWN.{Stream}" })
        {
            await StepDownAsync(request);
            await Task.WhenAll(nodes.Select(node => node.SubmitAsync([submitted++])));
            await Eventually.True(() => nodes.SelectMany(node => node.Ids).Distinct().Count() == submitted);
            await InStepAsync();
        }

        Assert.Equal((ulong)submitted, (await Broker.GetStreamAsync(Stream)).Info.State.LastSeq);
        foreach (var node in nodes)
        {
            Assert.DoesNotContain(node.Logged(300), record => record.Exception.Message.Contains("Leadership", StringComparison.Ordinal));
            await HealthAsync(node, HealthStatus.Healthy);
        }
    }
}
