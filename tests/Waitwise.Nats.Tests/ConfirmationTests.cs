using Microsoft.Extensions.Diagnostics.HealthChecks;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests;

/// <summary>Each way in which a node could wrongly conclude that a job is stored or finished.</summary>
public sealed class ConfirmationTests : Fleet
{
    private static readonly PubAckResponse Phantom = new() { Stream = Stream, Duplicate = true, Seq = 0 };

    [Theory]
    [InlineData(0)]
    [InlineData(10158)]
    [InlineData(10008)]
    public async Task A_reply_that_confirms_nothing_is_asked_again(int errorCode)
    {
        int publishes = 0;
        var reply = errorCode == 0 ? Phantom : new() { Stream = Stream, Error = new() { ErrCode = errorCode } };
        var producer = await StartAsync(new() { Handle = null, More = Publishing(publish => ++publishes < 3 ? new(reply) : publish()) });

        Assert.True(await producer.Queue.EnqueueAsync(new Parcel(1), "one"));

        Assert.Equal(1, await CountAsync());
    }

    [Fact]
    public async Task A_duplicate_with_no_sequence_is_never_taken_for_stored()
    {
        var producer = await StartAsync(new() { Handle = null, Connect = Impatient, More = Publishing(_ => new(Phantom)) });

        var error = await Assert.ThrowsAnyAsync<NatsException>(async () => await producer.Queue.EnqueueAsync(new Parcel(1), "one"));

        Assert.Contains("knows the id but has no message under it", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_is_kept_while_its_dead_letter_is_a_duplicate_with_no_sequence()
    {
        await (await StartProducerAsync()).SubmitAsync([1]);

        var node = await StartAsync(new()
        {
            Handle = (_, _) => throw new PermanentFailureException("No"),
            Connect = Impatient,
            More = Publishing(_ => new(Phantom with { Stream = "post-dead" })),
        });
        await Eventually.True(() => node.Logged(305).Count > 0);

        Assert.Equal(1, await CountAsync());
        Assert.Empty(node.Failures);
    }

    [Fact]
    public async Task A_job_with_no_id_whose_confirmation_is_lost_is_stored_once()
    {
        int publishes = 0;
        var producer = await StartAsync(new()
        {
            Handle = null,
            More = Publishing(async publish => await publish() is var reply && ++publishes > 2 ? reply : throw new NatsNoReplyException()),
        });

        await producer.SubmitAsync([1]);

        Assert.Equal(3, publishes);
        Assert.Equal(1, await CountAsync());
    }

    [Fact]
    public async Task A_job_that_may_be_stored_is_not_sent_again_once_the_stream_has_forgotten_its_id()
    {
        int publishes = 0;
        var producer = await StartAsync(new()
        {
            Handle = null,
            JetStream = options => options.DeduplicationWindow = TimeSpan.FromMilliseconds(100),
            More = Publishing(async publish =>
            {
                publishes++;
                await publish();
                await AgeAsync(0.2);
                throw new NatsNoReplyException();
            }),
        });

        await Assert.ThrowsAnyAsync<NatsException>(() => producer.SubmitAsync([1]));

        Assert.Equal(1, publishes);
    }

    [Fact]
    public async Task A_confirmation_from_another_stream_is_refused()
    {
        var producer = await StartProducerAsync();
        await producer.SubmitAsync([1]);
        await Broker.DeleteStreamAsync(Stream);
        await Broker.CreateStreamAsync(new("audit", ["post.jobs.*"]));

        await Assert.ThrowsAnyAsync<NatsException>(() => producer.SubmitAsync([2]));
    }

    [Fact]
    public async Task A_dead_letter_stream_that_would_drop_letters_unread_is_not_used_and_stops_no_other_job()
    {
        await Broker.CreateStreamAsync(new("post-dead", ["post.dead.*"]) { Retention = StreamConfigRetention.Interest });
        var node = await StartAsync(new() { Handle = (parcel, _) => parcel.Id < 0 ? throw new PermanentFailureException("No") : Task.CompletedTask });

        await node.SubmitAsync([-1, 1]);

        await HealthAsync(node, HealthStatus.Degraded, "Dead letters of class 'fast' cannot be stored. Stream 'post-dead' already exists");
        await Eventually.True(async () => node.Ids.Contains(1) && await CountAsync() == 1);
    }

    [Fact]
    public async Task Submitting_after_a_failed_publish_does_not_need_the_dead_letter_stream()
    {
        await RestartAsync(Denying("$JS.API.STREAM.*.post-dead"));
        var producer = await StartProducerAsync();
        await producer.SubmitAsync([1]);

        await Broker.DeleteStreamAsync(Stream);
        await producer.SubmitAsync([2]);

        Assert.Equal(1, await CountAsync());
    }

    [Fact]
    public async Task Without_permission_to_acknowledge_a_job_runs_once_and_health_names_the_permission()
    {
        SkipWithoutSignals();
        await RestartAsync(Denying("$JS.ACK.>"));
        var node = await StartAsync(new() { Dispatcher = NodeSetup.Relax, JetStream = options => options.AckWait = TimeSpan.FromMilliseconds(100) });
        await node.SubmitAsync([1]);

        await HealthAsync(node, HealthStatus.Degraded, "no permission to publish to $JS.ACK.post.fast.>");
        await AgeAsync(3);
        Assert.InRange((await ConsumerAsync()).Delivered.ConsumerSeq, 1UL, 10UL);
        await Server.ReloadAsync(Denying());

        await AnsweredAsync(async () => await CountAsync() == 0);
        await HealthAsync(node, HealthStatus.Healthy);
        await node.SubmitAsync([2]);
        await EmptyAsync();
        Assert.Equal([1, 2], node.Ids);
        Assert.Empty(node.Failures);
    }

    [Fact]
    public async Task A_job_that_ends_while_its_consumer_cannot_hear_is_acknowledged_when_it_can()
    {
        SkipWithoutSignals();
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync });
        await node.SubmitAsync([1]);
        await Eventually.True(() => !node.Started.IsEmpty);
        await Server.StopAsync();
        await Server.StartAsync(jetStream: false);

        gate.Open();
        await Eventually.True(() => node.Class("fast").Completed == 1);
        await AgeAsync(1);
        await RestartAsync("");

        // The lease is longer than this wait, so only the node can have ended the job.
        await AnsweredAsync(async () => await CountAsync() == 0);
        Assert.Equal([1], node.Ids);
    }

    [Fact]
    public async Task A_job_from_a_deleted_stream_does_not_acknowledge_the_new_job_that_has_its_number()
    {
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync, JetStream = options => options.ConsumedClasses = ["fast"] });
        await node.SubmitAsync([1]);
        await Eventually.True(() => !node.Started.IsEmpty);
        await AgeAsync(0.01);
        await Broker.DeleteStreamAsync(Stream);
        await node.SubmitAsync([2], "slow");
        await Eventually.True(async () => await Broker.ListConsumerNamesAsync(Stream).AnyAsync());

        gate.Open();
        await node.SubmitAsync([3]);
        await Eventually.True(async () => node.Ids.Contains(3) && (await ConsumerAsync()).NumAckPending == 0);

        Assert.Equal("post.jobs.slow", (await (await Broker.GetStreamAsync(Stream)).GetAsync(new() { Seq = 1 })).Message.Subject);
    }

    [Fact]
    public async Task A_paused_consumer_is_reported_with_its_backlog()
    {
        // The installed server cannot pause a consumer. One that holds a job at a limit of one delivers as little.
        await (await StartProducerAsync()).SubmitAsync([1, 2, 3]);
        await (await Broker.CreateOrUpdateConsumerAsync(
            Stream, new("fast") { FilterSubject = "post.jobs.fast", MaxAckPending = 1, AckWait = TimeSpan.FromHours(1) }))
            .NextAsync<string>();

        var node = await StartAsync(new()
        {
            JetStream = options => options.ConsumedClasses = ["fast"],
            More = Script.Around<INatsJSConsumer>(nameof(INatsJSContext.GetConsumerAsync), async describe =>
            {
                var consumer = await describe();
                consumer.Info.Config.MaxAckPending = -1;
                consumer.Info.IsPaused = true;
                return consumer;
            }),
        });

        await HealthAsync(node, HealthStatus.Degraded, "Jobs of class 'fast' cannot be fetched. The consumer is paused");
        await Eventually.True(() => node.Class("fast").RemoteBacklog == 2);
    }

    private static NatsConnection Impatient(string url) => new(new NatsOpts { Url = url, RequestTimeout = TimeSpan.FromSeconds(2) });

    private static Action<WaitwiseBuilder, JetStreamBuilder> Publishing(Func<Func<ValueTask<PubAckResponse>>, ValueTask<PubAckResponse>> around) =>
        Script.Around(nameof(INatsJSContext.PublishAsync), around);
}
