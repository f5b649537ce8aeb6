using System.Diagnostics;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using NATS.Client.JetStream;

namespace Waitwise.Nats.Tests;

public sealed class ClusterFaultTests(ITestOutputHelper output) : Cluster(output)
{
    [Fact]
    public async Task A_killed_leader_loses_no_confirmed_job_and_a_submission_waits_for_the_election()
    {
        var nodes = await StartNodesAsync(Replicated());
        var traffic = Own(new Traffic(nodes));
        await traffic.FlowsAsync();

        await (await LeaderAsync()).KillAsync();
        long killed = Stopwatch.GetTimestamp();

        // These have no id of their own, and nobody repeats them.
        await Task.WhenAll(nodes.Select((node, index) => node.SubmitAsync([-1 - index])));
        Output.WriteLine($"Submissions waited {Stopwatch.GetElapsedTime(killed).TotalSeconds:0.0} s.");
        await traffic.FlowsAsync();
        await AccountAsync(traffic, nodes);
        await Eventually.True(() => nodes.SelectMany(node => node.Ids).ToHashSet().IsSupersetOf([-1, -2, -3]));
    }

    [Fact]
    public async Task Finished_jobs_that_a_killed_server_keeps_do_not_keep_their_class_full()
    {
        // A real server keeps them only now and then, so these are added to its count.
        const int Limit = 5;
        await FormedAsync();
        await Release1.LayOutAsync(Broker, replicas: 3, Limit, jobs: 0);
        var producer = await StartAsync(Replicated() with
        {
            Handle = null,
            More = Script.Around<INatsJSStream>(nameof(INatsJSContext.GetStreamAsync), async describe =>
            {
                var stream = await describe();
                stream.Info.State.FirstSeq = 1;
                stream.Info.State.Subjects = new Dictionary<string, long> { ["post.jobs.fast"] = stream.Info.State.Messages + 300 };
                return stream;
            }),
        });

        var traffic = Own(new Traffic([producer]));
        await traffic.FlowsAsync(Limit);
        int refusals = traffic.Refusals;
        await Eventually.True(() => traffic.Refusals > refusals + 10);

        Assert.InRange(traffic.Confirmed.Count, Limit, 2 * Limit);
    }

    [Fact]
    public async Task A_frozen_server_loses_no_confirmed_job_and_its_node_moves_to_another()
    {
        var nodes = await StartNodesAsync(Replicated());
        var traffic = Own(new Traffic(nodes));
        await traffic.FlowsAsync();
        var leader = await LeaderAsync();
        var stranded = nodes[Servers.ToList().IndexOf(leader)];

        await leader.FreezeAsync();
        long frozen = Stopwatch.GetTimestamp();
        try
        {
            // The client alone would take six minutes, far beyond the test's patience.
            await Eventually.True(() => stranded.Logged(309).Count > 0);
            int submitted = traffic.Confirmed.Count;
            int started = stranded.Started.Count;
            await AnsweredAsync(async () =>
            {
                await stranded.Queue.EnqueueAsync(new Parcel(-1), "after");
                return true;
            });
            await Eventually.True(() => traffic.Confirmed.Count > submitted && stranded.Started.Count > started);
            Output.WriteLine($"The node submitted and ran jobs again after {Stopwatch.GetElapsedTime(frozen).TotalSeconds:0.0} s.");
        }
        finally
        {
            await leader.ResumeAsync();
        }

        await traffic.FlowsAsync();
        await AccountAsync(traffic, nodes);
        await HealthAsync(stranded, HealthStatus.Healthy);
    }
}
