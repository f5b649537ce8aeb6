using System.Text;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Waitwise.Nats.Tests;

public sealed class DeadLetterTests : Fleet
{
    private volatile bool _isMended;

    private NodeSetup Failing => new()
    {
        Dispatcher = NodeSetup.Relax,
        Handle = (_, _) => _isMended ? Task.CompletedTask : throw new PermanentFailureException("Größe\n\\u0041"),
    };

    [Fact]
    public async Task Letters_are_listed_oldest_first_with_what_an_operator_needs()
    {
        var node = await StartAsync(Failing with { More = (waitwise, _) => waitwise.AddKeySelector<Parcel>(parcel => $"Müller {parcel.Id}") });
        await FailAsync(node, (1, "fast"), (2, "slow"), (3, "fast"));
        var operatorsTool = await StartProducerAsync();

        var letters = await operatorsTool.DeadLetters.ListAsync().ToListAsync();

        Assert.Equal([(1, "fast", "Müller 1"), (2, "slow", "Müller 2"), (3, "fast", "Müller 3")], letters.Select(l => (l.Sequence, l.ClassName, l.Key)));
        var first = letters[0];
        Assert.Equal(("parcel", DeadLetterReason.Failed, 1), (first.ItemType, first.Reason, first.Deliveries));
        Assert.Equal("Waitwise.Nats.PermanentFailureException: Größe\n\\u0041", first.Error);
        Assert.Equal("""{"Id":1,"Class":"fast"}""", Encoding.UTF8.GetString(first.Body.Span));
        Assert.InRange(first.GivenUpAt - first.SubmittedAt, TimeSpan.FromTicks(1), Eventually.Patience);
        Assert.Equal([1, 3], await operatorsTool.DeadLetters.ListAsync("FAST").Select(letter => letter.Sequence).ToListAsync());
        Assert.Empty(await operatorsTool.DeadLetters.ListAsync("*").ToListAsync());
    }

    [Fact]
    public async Task A_replayed_letter_runs_once_under_its_key_and_is_gone()
    {
        var node = await StartAsync(Failing with { More = (waitwise, _) => waitwise.AddKeySelector<Parcel>(_ => "acme") });
        await node.Queue.EnqueueAsync(new Parcel(1), "an id");
        await EmptyAsync();
        _isMended = true;

        bool[] replayed = await Task.WhenAll(node.DeadLetters.ReplayAsync(1).AsTask(), node.DeadLetters.ReplayAsync(1).AsTask());
        await EmptyAsync();

        Assert.Contains(true, replayed);
        Assert.False(await node.DeadLetters.ReplayAsync(1));
        Assert.Equal([(1, "acme"), (1, "acme")], node.Started.Select(started => (started.Id, started.Job.Key)));
        Assert.Equal(0, await CountAsync("post-dead"));
    }

    [Fact]
    public async Task Replaying_every_letter_ends_even_if_they_all_fail_again()
    {
        var node = await StartAsync(Failing);
        await FailAsync(node, (1, "fast"), (2, "fast"));

        await foreach (var letter in node.DeadLetters.ListAsync())
        {
            Assert.True(await node.DeadLetters.ReplayAsync(letter.Sequence));
            await EmptyAsync();
        }

        Assert.Equal([3, 4], await node.DeadLetters.ListAsync().Select(letter => letter.Sequence).ToListAsync());
    }

    [Fact]
    public async Task A_letter_stays_if_its_class_has_no_room()
    {
        var node = await StartAsync(Failing with { JetStream = options => options.MaxJobsPerClass = 1 });
        await FailAsync(node, (1, "fast"));
        await node.Host.StopAsync();
        await node.SubmitAsync([2]);

        await Assert.ThrowsAsync<JobStreamFullException>(async () => await node.DeadLetters.ReplayAsync(1));

        Assert.Equal(1, await CountAsync("post-dead"));
    }

    [Fact]
    public async Task Letters_are_deleted_singly_by_class_or_all_at_once()
    {
        var node = await StartAsync(Failing);
        await FailAsync(node, (1, "fast"), (2, "slow"), (3, "fast"), (4, "slow"));

        Assert.True(await node.DeadLetters.DeleteAsync(1));
        Assert.False(await node.DeadLetters.DeleteAsync(1));
        Assert.False(await node.DeadLetters.DeleteAsync(99));
        Assert.Equal(0, await node.DeadLetters.PurgeAsync(">"));
        await Assert.ThrowsAsync<ArgumentException>("className", async () => await node.DeadLetters.PurgeAsync(""));
        Assert.Equal(2, await node.DeadLetters.PurgeAsync("slow"));
        Assert.Equal(3, Assert.Single(await node.DeadLetters.ListAsync().ToListAsync()).Sequence);
        Assert.Equal(1, await node.DeadLetters.PurgeAsync());
        Assert.Empty(await node.DeadLetters.ListAsync().ToListAsync());
    }

    [Fact]
    public async Task A_missing_stream_has_no_letters_and_a_foreign_message_is_listed_as_it_is()
    {
        var letters = (await StartProducerAsync()).DeadLetters;
        Assert.Empty(await letters.ListAsync().ToListAsync());
        Assert.Equal(0, await letters.PurgeAsync());
        Assert.False(await letters.ReplayAsync(1));

        await Broker.CreateStreamAsync(new("post-dead", ["post.dead.*"]));
        await Broker.PublishAsync("post.dead.retired", "hello");

        Assert.True(Assert.Single(await letters.ListAsync().ToListAsync()) is { ClassName: "retired", ItemType: null, Error: "", Body.Length: 5 });
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_full_stream_drops_no_letter_and_reruns_no_job_and_is_reported_until_it_has_room(bool isFromRelease1)
    {
        const int Jobs = 20;
        if (isFromRelease1)
        {
            await Broker.CreateStreamAsync(new("post-dead", ["post.dead.*"]) { Discard = NATS.Client.JetStream.Models.StreamConfigDiscard.New });
        }

        var node = await StartAsync(Failing with
        {
            JetStream = options =>
            {
                options.MaxDeadLetterBytes = 4096;
                options.MaxRetryDelay = TimeSpan.FromMilliseconds(200);
            },
        });
        await node.SubmitAsync(Enumerable.Range(0, Jobs));
        await HealthAsync(node, HealthStatus.Degraded, "Dead letters of class 'fast' cannot be stored. Stream 'post-dead' has no room");
        Assert.InRange((await Broker.GetStreamAsync("post-dead")).Info.State.Bytes, 1500, 4096);

        List<string> bodies = [];
        await Eventually.True(async () =>
        {
            await foreach (var letter in node.DeadLetters.ListAsync())
            {
                bodies.Add(Encoding.UTF8.GetString(letter.Body.Span));
                await node.DeadLetters.DeleteAsync(letter.Sequence);
            }

            return bodies.Count == Jobs;
        });

        Assert.Distinct(bodies);
        Assert.Equal(Jobs, node.Started.Count);
        await HealthAsync(node, HealthStatus.Healthy);
    }

    private async Task FailAsync(TestNode node, params (int Id, string Class)[] parcels)
    {
        foreach (var (id, className) in parcels)
        {
            await node.SubmitAsync([id], className);
            await EmptyAsync();
        }
    }
}
