using System.Text;

namespace Waitwise.Nats.Tests;

public sealed class KeyTests : Fleet
{
    private static readonly string?[] Keys =
    [
        null, "acme", "ACME", " acme ", "a.b.*.>", "größe 日本語 🙂", "\ud800", @"\u0041", "a\r\nWaitwise-Type: other",
        "Nats-Msg-Id: x", "Nats-Expected-Stream:other", new string('é', 256),
    ];

    [Fact]
    public async Task Any_key_reaches_the_node_that_runs_the_job_unchanged()
    {
        var producer = await StartAsync(new() { Handle = null, More = (waitwise, _) => waitwise.AddKeySelector<Parcel>(parcel => Keys[parcel.Id]) });
        for (int id = 0; id < Keys.Length; id++)
        {
            Assert.True(await producer.Queue.EnqueueAsync(new Parcel(id), $"{id}"));
            Assert.False(await producer.Queue.EnqueueAsync(new Parcel(id), $"{id}"));
        }

        // This node has no selector, so it can only have the keys from the messages.
        var node = await StartAsync();
        await EmptyAsync();

        Assert.Equal(Keys, node.Started.OrderBy(started => started.Id).Select(started => started.Job.Key));
    }

    [Fact]
    public async Task A_key_is_one_more_header_of_a_version_1_message()
    {
        var producer = await StartAsync(new() { Handle = null, More = (waitwise, _) => waitwise.AddKeySelector<Parcel>(_ => "a b") });

        await producer.Queue.EnqueueAsync(new Parcel(1), "7");

        var stored = (await (await Broker.GetStreamAsync(Stream)).GetAsync(new() { Seq = 1 })).Message;
        Assert.Equal("post.jobs.fast", stored.Subject);
        Assert.Equal(
            "NATS/1.0\r\nWaitwise-Version: 1\r\nWaitwise-Type: parcel\r\nNats-Msg-Id: parcel:7\r\nWaitwise-Key: a\\u0020b\r\n\r\n",
            Encoding.ASCII.GetString(Convert.FromBase64String(stored.Hdrs)));
    }

    [Fact]
    public async Task A_key_that_is_too_long_is_refused_at_submission_and_makes_a_stored_message_unreadable()
    {
        string tooLong = new('k', 257);
        var node = await StartAsync(
            new() { JetStream = options => options.MaxAttempts = 1, More = (waitwise, _) => waitwise.AddKeySelector<Parcel>(_ => tooLong) });
        await ListeningAsync();

        await Assert.ThrowsAnyAsync<ArgumentException>(() => node.SubmitAsync([1]));
        await PublishAsync("""{"Id":2}"""u8.ToArray(), new() { ["Waitwise-Version"] = "1", ["Waitwise-Type"] = "parcel", ["Waitwise-Key"] = tooLong });

        Assert.Equal("Unreadable", (await DeadLetterAsync()).Headers["Waitwise-Reason"]);
        Assert.Empty(node.Ids);
    }

    [Fact]
    public async Task The_caps_of_a_key_hold_among_the_jobs_of_one_node_and_refuse_none()
    {
        var gate = new Gate();
        var node = await StartAsync(new()
        {
            Handle = (parcel, token) => parcel.Id < 10 ? gate.PassAsync(parcel, token) : Task.CompletedTask,
            Dispatcher = options =>
            {
                options.Workers = 4;
                options.Classes["fast"].MaxWorkersPerKey = 1;
                options.Classes["fast"].CapacityPerKey = 1;
            },
            JetStream = options => options.Prefetch = 16,
            More = (waitwise, _) => waitwise.AddKeySelector<Parcel>(parcel => parcel.Id < 10 ? "batch" : "other"),
        });

        await node.SubmitAsync([1, 2, 3, 4, 10]);

        await Eventually.True(() => node.Ids.Contains(10) && node.Ids.Contains(1));
        Assert.Equal([1, 10], node.Ids.Order());
        gate.Open();
        await EmptyAsync();
        Assert.Equal([1, 2, 3, 4], node.Ids.Where(id => id < 10));
    }
}
