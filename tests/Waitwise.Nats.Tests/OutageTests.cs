using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Time.Testing;
using NATS.Client.Core;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests;

public sealed class OutageTests : Fleet
{
    // A class with no target cannot miss one, so only an outage can degrade these nodes.
    private static readonly NodeSetup Mail = new()
    {
        Dispatcher = options => options.AddClass("mail"),
        JetStream = options => options.ConsumedClasses = ["mail"],
    };

    [Fact]
    public async Task An_idle_node_is_degraded_and_says_so_until_its_broker_is_back()
    {
        var node = await StartAsync();
        await ListeningAsync();
        await HealthyAsync(node);

        await Server.KillAsync();
        await Eventually.True(() => node.Logged(300).Count == 2);
        var health = await node.HealthAsync();
        Assert.Equal(
            (HealthStatus.Degraded, "Jobs of classes 'fast', 'slow' cannot be fetched. The connection to the broker is down."),
            (health.Status, health.Description));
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
        await RestartAsync(Denying("$JS.API.CONSUMER.MSG.NEXT.>"));
        var time = new FakeTimeProvider();
        var node = await StartAsync(Mail with { More = (waitwise, _) => waitwise.Services.AddSingleton<TimeProvider>(time) });
        await Eventually.True(async () => await Broker.ListStreamNamesAsync().ContainsAsync(Stream) && await Broker.ListConsumerNamesAsync(Stream).AnyAsync());

        await Eventually.TrueAsTimePasses(time, () => node.Logged(300).Count >= 2);

        Assert.Empty(node.Logged(301));
        Assert.Equal("Jobs of class 'mail' cannot be fetched. The request for jobs failed: no answer.", (await node.HealthAsync()).Description);
    }

    [Fact]
    public async Task A_process_that_only_submits_is_degraded_while_its_broker_is_away()
    {
        var producer = await StartProducerAsync();
        await Server.KillAsync();
        await HealthAsync(producer, HealthStatus.Degraded, "Jobs cannot be submitted.");

        await Server.StartAsync();

        await HealthyAsync(producer);
        Assert.Empty(await Broker.ListStreamNamesAsync().ToListAsync());
    }

    [Fact]
    public async Task A_missing_permission_to_submit_is_named_by_the_error_and_by_health()
    {
        await RestartAsync(Denying("post.jobs.fast"));
        var producer = await StartProducerAsync();

        var error = await Assert.ThrowsAnyAsync<NatsException>(() => producer.SubmitAsync([1]));

        Assert.Equal("The connection has no permission to publish to post.jobs.fast.", error.Message);
        await HealthAsync(producer, HealthStatus.Degraded, error.Message);
        await producer.SubmitAsync([2], "slow");
        await HealthyAsync(producer);
    }

    [Fact]
    public async Task Refused_credentials_fail_the_health_check_and_the_node_works_again_once_they_are_accepted()
    {
        var node = await StartAsync(Mail with { Connect = url => TestNode.Connect(url.Replace("//", "//node:first@", StringComparison.Ordinal)) });
        await node.SubmitAsync([1], "mail");
        await EmptyAsync();
        await Server.KillAsync();

        await Server.StartAsync(configuration: "authorization { user: node, password: second }");
        await HealthAsync(node, HealthStatus.Unhealthy, "credentials were refused");
        await Eventually.True(() => node.Logged(310).Count == 1);
        await RestartAsync("authorization { user: node, password: first }");

        await HealthyAsync(node);
        await node.SubmitAsync([2], "mail");
        await Eventually.True(() => node.Ids.Contains(2));
        await node.Host.StopAsync();
        Assert.Empty(node.Logged(306));
    }

    [Fact]
    public async Task A_connection_that_was_told_when_to_give_up_is_not_replaced_and_fails_the_health_check()
    {
        var node = await StartAsync(Mail with
        {
            Connect = url => new NatsConnection(new NatsOpts { Url = url, MaxReconnectRetry = 1, ReconnectWaitMin = TimeSpan.FromMilliseconds(10) }),
        });
        await node.SubmitAsync([1], "mail");

        await Server.KillAsync();

        await HealthAsync(node, HealthStatus.Unhealthy, "has given up for good");
    }

    [Fact]
    public async Task A_class_that_MaxAckPending_blocks_is_reported_with_its_backlog_until_that_is_lifted()
    {
        await (await StartProducerAsync()).SubmitAsync([-1]);
        var consumer = new ConsumerConfig("fast") { FilterSubject = "post.jobs.fast", MaxAckPending = 1 };
        await Broker.CreateOrUpdateConsumerAsync(Stream, consumer);
        var node = await StartAsync(new()
        {
            Dispatcher = NodeSetup.Relax,
            Handle = (parcel, _) => parcel.Id < 0 ? throw new IOException() : Task.CompletedTask,
            JetStream = options => options.RetryDelay = TimeSpan.FromMinutes(5),
        });
        await Eventually.True(() => node.Logged(303).Count == 1);

        await node.SubmitAsync([1, 2, 3]);

        await HealthAsync(node, HealthStatus.Degraded, "Jobs of class 'fast' cannot be fetched. The consumer has reached its MaxAckPending of 1");
        Assert.Equal(3, node.Class("fast").RemoteBacklog);
        await Broker.CreateOrUpdateConsumerAsync(Stream, consumer with { MaxAckPending = -1 });
        await Eventually.True(() => node.Started.Count == 4);
        await HealthyAsync(node);
    }

    private static Task HealthyAsync(TestNode node) => HealthAsync(node, HealthStatus.Healthy);
}
