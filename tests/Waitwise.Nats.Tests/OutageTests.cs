using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Time.Testing;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests;

public sealed class OutageTests : Fleet
{
    // A class with no target cannot miss one, so only an outage can degrade these nodes.
    private static readonly NodeSetup Mail = new() { Dispatcher = options => options.AddClass("mail"), JetStream = options => options.ConsumedClasses = ["mail"] };

    [Fact]
    public async Task An_idle_node_is_degraded_and_says_so_until_its_broker_is_back()
    {
        var node = await StartAsync();
        await ListeningAsync();
        await HealthyAsync(node);

        await Server.KillAsync();
        await Eventually.True(() => node.Logged(300).Count == 2);
        var health = await node.HealthAsync();
        Assert.Equal((HealthStatus.Degraded, "Jobs of classes 'fast', 'slow' cannot be fetched. The connection to the broker is down."), (health.Status, health.Description));
        Assert.Empty(node.Logged(301));

        await Server.StartAsync();
        await Eventually.True(() => node.Logged(301).Count >= 2);
        await HealthyAsync(node);
    }

    [Fact]
    public async Task A_node_with_no_room_for_more_jobs_notices_an_outage_too()
    {
        var node = await StartAsync(Mail with { Handle = new Gate().PassAsync });
        await node.SubmitAsync([1, 2, 3, 4], "mail");
        await Eventually.True(() => node.Class("mail") is { Running: 1, Waiting: 2, RemoteBacklog: 1 });

        await Server.KillAsync();
        await Eventually.True(() => node.Logged(300).Count > 0);
        Assert.Equal("Jobs of class 'mail' cannot be fetched. The connection to the broker is down.", (await node.HealthAsync()).Description);

        await Server.StartAsync();
        await Eventually.True(() => node.Logged(301).Count > 0);
        await HealthyAsync(node);
    }

    [Fact]
    public async Task A_node_that_has_never_reached_its_broker_is_degraded_and_shows_no_password()
    {
        await Server.KillAsync();
        var node = Own(new TestNode(Server.Url.Replace("//", "//node:secret@", StringComparison.Ordinal), Mail));
        await node.Host.StartAsync();

        await Eventually.True(() => node.Logged(300).Count > 0);

        var health = await node.HealthAsync();
        Assert.Equal(HealthStatus.Degraded, health.Status);
        Assert.Contains("127.0.0.1", health.Description, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", health.Description, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Only_the_class_whose_consumer_is_refused_is_named_and_only_until_that_is_mended()
    {
        await (await StartProducerAsync()).SubmitAsync([1], "slow");
        await Broker.CreateOrUpdateConsumerAsync(Stream, new ConsumerConfig("fast") { FilterSubject = "post.jobs.fast", MaxDeliver = 3 });
        var node = await StartAsync();
        await Eventually.True(() => node.Logged(300).Count > 0 && !node.Started.IsEmpty);

        Assert.Matches("^Jobs of class 'fast' cannot be fetched. Consumer 'fast' .* have no limit on deliveries.$", (await node.HealthAsync()).Description);

        await Broker.DeleteConsumerAsync(Stream, "fast");
        await HealthyAsync(node);
    }

    [Fact]
    public async Task A_node_whose_requests_go_unanswered_never_claims_to_have_recovered()
    {
        await Server.KillAsync();
        await Server.StartAsync(configuration: """
            no_auth_user: node
            authorization { users: [{ user: node, password: node, permissions: { publish: { deny: "$JS.API.CONSUMER.MSG.NEXT.>" } } }] }
            """);
        var time = new FakeTimeProvider();
        var node = await StartAsync(Mail with { More = (waitwise, _) => waitwise.Services.AddSingleton<TimeProvider>(time) });
        await Eventually.True(async () => await Broker.ListStreamNamesAsync().ContainsAsync(Stream) && await Broker.ListConsumerNamesAsync(Stream).AnyAsync());

        await Eventually.TrueAsTimePasses(time, () => node.Logged(300).Count >= 2);

        Assert.Empty(node.Logged(301));
        Assert.Equal("Jobs of class 'mail' cannot be fetched. The request for jobs failed: no answer.", (await node.HealthAsync()).Description);
    }

    private static Task HealthyAsync(TestNode node) => Eventually.True(async () => (await node.HealthAsync()).Status == HealthStatus.Healthy);
}
