using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests;

public sealed class SubmissionTests : Fleet
{
    [Fact]
    public async Task A_process_with_no_handler_stores_jobs_and_takes_none()
    {
        var producer = await StartProducerAsync();

        await producer.SubmitAsync([1, 2]);

        Assert.Equal(2, await CountAsync());
        Assert.Empty(await Broker.ListConsumerNamesAsync(Stream).ToListAsync());
    }

    [Fact]
    public async Task An_id_stores_its_job_once_and_ids_that_differ_stay_different()
    {
        var queue = (await StartProducerAsync()).Queue;
        string[] ids = ["a", "A", "a ", " a", "é", "è", "?", @"\u00e9", "a\r\nWaitwise-Type: other", "\ud800", "\ud801"];

        foreach (string id in ids)
        {
            Assert.True(await queue.EnqueueAsync(new Parcel(1), id));
            Assert.False(await queue.EnqueueAsync(new Parcel(2), id));
        }

        Assert.Equal(ids.Length, await CountAsync());
    }

    [Fact]
    public async Task A_full_class_refuses_new_jobs_drops_no_old_ones_and_leaves_other_classes_open()
    {
        var producer = await StartProducerAsync(options => options.MaxJobsPerClass = 2);
        await producer.SubmitAsync([1, 2]);

        var full = await Assert.ThrowsAsync<JobStreamFullException>(() => producer.SubmitAsync([3]));
        await producer.SubmitAsync([4], "slow");
        var node = await StartAsync();
        await EmptyAsync();

        Assert.Contains("post.jobs.fast", full.Message, StringComparison.Ordinal);
        Assert.Equal([1, 2, 4], node.Ids.Order());
    }

    [Fact]
    public async Task A_stream_at_its_overall_limit_refuses_new_jobs_and_drops_no_old_ones()
    {
        var producer = await StartProducerAsync();
        await producer.SubmitAsync([1, 2]);
        var stream = await Broker.GetStreamAsync(Stream);
        await stream.UpdateAsync(stream.Info.Config with { MaxMsgs = 2 });

        await Assert.ThrowsAsync<JobStreamFullException>(() => producer.SubmitAsync([3], "slow"));

        var node = await StartAsync();
        await EmptyAsync();
        Assert.Equal([1, 2], node.Ids);
    }

    [Fact]
    public async Task The_id_of_a_refused_job_can_be_used_again_once_there_is_room()
    {
        var producer = await StartProducerAsync(options => options.MaxJobsPerClass = 1);
        await producer.SubmitAsync([1]);
        await Assert.ThrowsAsync<JobStreamFullException>(async () => await producer.Queue.EnqueueAsync(new Parcel(2), "two"));
        var node = await StartAsync();
        await EmptyAsync();

        Assert.True(await producer.Queue.EnqueueAsync(new Parcel(2), "two"));

        await Eventually.True(() => node.Ids.SequenceEqual([1, 2]));
    }

    [Fact]
    public async Task Bad_submissions_are_refused_by_name_and_store_nothing()
    {
        var producer = await StartProducerAsync();
        await producer.SubmitAsync([1]);

        var unknown = await Assert.ThrowsAsync<ArgumentException>(() => producer.SubmitAsync([2], "fast.>"));
        await Assert.ThrowsAsync<ArgumentNullException>("item", async () => await producer.Queue.EnqueueAsync(null));
        await Assert.ThrowsAsync<ArgumentException>("deduplicationId", async () => await producer.Queue.EnqueueAsync(new Parcel(3), ""));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(async () => await producer.Queue.EnqueueAsync(new Parcel(4), new string('x', 201)));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            async () => await producer.Queue.EnqueueAsync(new Parcel(5), new CancellationToken(canceled: true)));

        Assert.Contains("There is no class 'fast.>'", unknown.Message, StringComparison.Ordinal);
        Assert.Equal(1, await CountAsync());
    }

    [Fact]
    public async Task A_host_starts_without_its_broker_and_works_once_the_broker_is_there()
    {
        await Server.KillAsync();
        var node = await StartAsync();
        await Assert.ThrowsAnyAsync<NatsException>(() => node.SubmitAsync([1]));
        await Eventually.True(() => node.Logged(300).Count > 0);

        await Server.StartAsync();
        await node.SubmitAsync([2]);

        await Eventually.True(() => node.Ids.SequenceEqual([2]) && node.Logged(301).Count > 0);
    }

    [Fact]
    public async Task A_server_without_JetStream_is_named_as_the_cause()
    {
        await Server.KillAsync();
        await Server.StartAsync(jetStream: false);
        var producer = await StartProducerAsync();

        var error = await Assert.ThrowsAnyAsync<NatsException>(() => producer.SubmitAsync([1]));

        Assert.Contains("Start nats-server with -js", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_submission_during_an_outage_ends_when_cancelled_or_else_times_out()
    {
        var producer = await StartProducerAsync();
        await producer.SubmitAsync([1]);
        await Server.KillAsync();
        await Eventually.True(() => producer.Host.Services.GetRequiredService<INatsConnection>().ConnectionState != NatsConnectionState.Open);
        using var caller = new CancellationTokenSource();

        var patient = producer.SubmitAsync([2]);
        var impatient = producer.Queue.EnqueueAsync(new Parcel(3), caller.Token).AsTask();
        await caller.CancelAsync();

        Assert.Equal(caller.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => impatient.WaitAsync(Eventually.Patience))).CancellationToken);
        await Assert.ThrowsAnyAsync<NatsException>(() => patient.WaitAsync(Eventually.Patience));
    }
}
