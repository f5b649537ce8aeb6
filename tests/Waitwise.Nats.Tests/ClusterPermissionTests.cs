using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Waitwise.Nats.Tests;

public sealed class ClusterPermissionTests(ITestOutputHelper output) : Cluster(output)
{
    protected override string Configuration => Denying("$JS.API.STREAM.UPDATE.>");

    [Fact]
    public async Task A_stream_from_release_1_0_that_may_not_be_changed_keeps_working_and_is_reported_with_its_remedy()
    {
        await FormedAsync();
        await Release1.LayOutAsync(Broker, replicas: 3, limit: 20, jobs: 5);

        var node = await StartAsync(Replicated());
        await node.SubmitAsync([5]);

        await Eventually.True(() => node.Ids.ToHashSet().SetEquals(Enumerable.Range(0, 6)));
        await HealthAsync(node, HealthStatus.Degraded, Release1.Remedy(20));
        Assert.Contains("no permission to publish to $JS.API.STREAM.UPDATE.post", Assert.Single(node.Logged(307)).Exception.Message, StringComparison.Ordinal);
    }
}
