using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Waitwise.Nats.Tests;

public sealed class ClusterLimitTests(ITestOutputHelper output) : Cluster(output)
{
    private const int Limit = 20;

    private static readonly NodeSetup Slow = Replicated(options => options.MaxJobsPerClass = Limit) with { Handle = (_, token) => Task.Delay(30, token) };

    [Fact]
    public async Task A_full_class_stays_bounded_and_loses_no_confirmed_job()
    {
        var nodes = await StartNodesAsync(Slow);
        await PartLeadersAsync();
        var traffic = Own(new Traffic(nodes, loopsPerNode: 10));

        long most = 0;
        await AnsweredAsync(async () =>
        {
            most = Math.Max(most, await CountAsync());
            return traffic.Confirmed.Count >= 500 && traffic.Refusals >= 100;
        });

        await AccountAsync(traffic, nodes);

        // Each of the three processes may take the last place at the same moment. If the machine
        // stalls they go by the consumer's count, which can trail the stream's by a job of each again.
        Assert.InRange(most, Limit / 2, Limit + (2 * nodes.Length));
    }

    [Fact]
    public async Task A_stream_that_release_1_0_made_keeps_its_jobs_and_its_limit_and_is_made_safe()
    {
        await FormedAsync();
        await Release1.LayOutAsync(Broker, replicas: 3, Limit, jobs: Limit);

        // These nodes are not told the limit, so it can only come from the stream.
        var nodes = await StartNodesAsync(Replicated() with { Handle = Slow.Handle });
        await Eventually.True(() => nodes.SelectMany(node => node.Ids).ToHashSet().SetEquals(Enumerable.Range(0, Limit)));
        await PartLeadersAsync();
        var traffic = Own(new Traffic(nodes, loopsPerNode: 10, firstId: Limit));
        await Eventually.True(() => traffic.Confirmed.Count >= 300 && traffic.Refusals >= 100);

        await AccountAsync(traffic, nodes);
        var stream = await ConfigAsync();
        Assert.Equal((-1, false, "Waitwise jobs; MaxJobsPerClass=20"), (stream.MaxMsgsPerSubject, stream.DiscardNewPerSubject, stream.Description));
        Assert.True(Release1.Accepts(stream, (await ConsumerAsync()).Config));
        Assert.NotEmpty(nodes[0].Logged(308));
        await HealthAsync(nodes[0], HealthStatus.Healthy);
    }

    [Fact]
    public async Task An_unsafe_stream_that_somebody_else_made_keeps_working_and_is_reported_until_its_remedy_is_followed()
    {
        await FormedAsync();
        var unsafeStream = Release1.Jobs(replicas: 3, Limit) with { Description = "Ours" };
        await Broker.CreateStreamAsync(unsafeStream);
        var producer = await StartAsync(Replicated() with { Handle = null });

        await producer.SubmitAsync(Enumerable.Range(0, Limit / 2));
        await Assert.ThrowsAsync<JobStreamFullException>(() => producer.SubmitAsync([99]));
        await HealthAsync(producer, HealthStatus.Degraded, Release1.Remedy(Limit));
        Assert.Contains(Release1.Remedy(Limit), Assert.Single(producer.Logged(307)).Message, StringComparison.Ordinal);
        Assert.Equal(Limit, (await ConfigAsync()).MaxMsgsPerSubject);

        await Broker.UpdateStreamAsync(
            unsafeStream with { MaxMsgsPerSubject = -1, DiscardNewPerSubject = false, Description = "Waitwise jobs; MaxJobsPerClass=20" });

        await producer.SubmitAsync(Enumerable.Range(Limit / 2, Limit / 2));
        await Assert.ThrowsAsync<JobStreamFullException>(() => producer.SubmitAsync([99]));
        await producer.SubmitAsync([100], "slow");
        await HealthAsync(producer, HealthStatus.Healthy);
    }
}
