using System.Diagnostics;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests;

public sealed class FailureTests : Fleet
{
    private static readonly Func<Parcel, CancellationToken, Task> FailNegatives =
        (parcel, _) => parcel.Id < 0 ? throw new InvalidOperationException("No such address") : Task.CompletedTask;

    [Fact]
    public async Task A_failing_job_is_retried_with_growing_pauses_and_then_moved_with_its_error()
    {
        List<long> attempts = [];
        var node = await StartAsync(new()
        {
            Handle = (parcel, token) =>
            {
                attempts.Add(Stopwatch.GetTimestamp());
                return FailNegatives(parcel, token);
            },
            JetStream = options => (options.MaxAttempts, options.RetryDelay) = (3, TimeSpan.FromMilliseconds(100)),
        });
        await node.Queue.EnqueueAsync(new Parcel(-1), "an id");

        var letter = await DeadLetterAsync();
        await EmptyAsync();

        Assert.Equal(3, attempts.Count);
        Assert.True(Stopwatch.GetElapsedTime(attempts[0], attempts[1]).TotalMilliseconds >= 99);
        Assert.True(Stopwatch.GetElapsedTime(attempts[1], attempts[2]).TotalMilliseconds >= 199);
        Assert.Equal(("post.dead.fast", """{"Id":-1,"Class":"fast"}"""), (letter.Subject, letter.Data));
        Assert.Equal("Failed", letter.Headers["Waitwise-Reason"]);
        Assert.Equal("System.InvalidOperationException: No such address", letter.Headers["Waitwise-Error"]);
        Assert.Equal("3", letter.Headers["Waitwise-Deliveries"]);
        var failure = Assert.Single(node.Failures);
        Assert.Equal((JobOutcome.Failed, new Parcel(-1)), (failure.Outcome, failure.State));
        Assert.Equal((2, 1), (node.Logged(303).Count, node.Logged(304).Count));
    }

    [Fact]
    public async Task A_job_that_succeeds_on_a_later_attempt_leaves_no_dead_letter()
    {
        int attempts = 0;
        var node = await StartAsync(new() { Handle = (_, _) => ++attempts < 3 ? throw new IOException() : Task.CompletedTask });
        await node.SubmitAsync([1]);
        await EmptyAsync();

        Assert.Equal([1, 1, 1], node.Ids);
        Assert.Equal(0, await CountAsync("post-dead"));
        Assert.Empty(node.Failures);
    }

    [Fact]
    public async Task A_handler_sees_its_attempt_and_a_local_job_sees_none()
    {
        List<JobAttempt?> seen = [];
        var node = await StartAsync(new()
        {
            Handle = async (parcel, token) =>
            {
                await Task.Yield();
                seen.Add(JobAttempt.Current);
                await FailNegatives(parcel, token);
            },
            JetStream = options => options.MaxAttempts = 3,
        });
        await node.SubmitAsync([-1]);
        await EmptyAsync();

        await node.Host.Services.GetRequiredService<ILocalJobQueue<Parcel>>().RunAsync(new Parcel(1));

        Assert.Equal([new(1, false), new(2, false), new(3, true), null], seen);
    }

    [Fact]
    public async Task A_permanent_failure_is_not_retried()
    {
        var node = await StartAsync(new() { Handle = (_, _) => throw new PermanentFailureException("No such address") });
        await node.SubmitAsync([1]);

        var letter = await DeadLetterAsync();
        await EmptyAsync();

        Assert.Equal([1], node.Ids);
        Assert.Equal("Failed", letter.Headers["Waitwise-Reason"]);
        Assert.EndsWith("No such address", letter.Headers["Waitwise-Error"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Poison_messages_block_nothing_even_beyond_the_servers_default_of_a_thousand_pending()
    {
        var producer = await StartProducerAsync();
        await producer.SubmitAsync(Enumerable.Range(-1100, 1100));
        await PublishAsync("{"u8.ToArray(), Headers("1", "parcel"));
        await PublishAsync([0xff, 0x00], headers: null);
        await producer.SubmitAsync([1, 2, 3]);

        var node = await StartAsync(new()
        {
            Handle = FailNegatives,
            JetStream = options => (options.Prefetch, options.RetryDelay) = (16, TimeSpan.FromMinutes(5)),
        });

        await Eventually.True(() => node.Ids.Where(id => id > 0).SequenceEqual([1, 2, 3]));
        await Eventually.True(async () => await CountAsync() == 1101 && await CountAsync("post-dead") == 1);
    }

    [Theory]
    [InlineData("1", "parcel", "{\"Id\":", "JsonException", "2")]
    [InlineData("1", "parcel", "", "JsonException", "2")]
    [InlineData("1", "parcel", "null", "holds null", "2")]
    [InlineData("2", "parcel", "{\"Id\":1}", "format version '2'", "2")]
    [InlineData("1", "Waitwise.Nats.Worker.Parcel, Waitwise.Nats.Worker", "{\"Id\":1}", "no handler for items of type 'Waitwise.Nats.Worker.Parcel", "2")]
    [InlineData("1", null, "{\"Id\":1}", "no Waitwise-Type header", "2")]
    [InlineData(null, "parcel", "{\"Id\":1}", "not a job", "1")]
    public async Task A_message_that_cannot_be_read_is_moved_whole_with_the_cause(string? version, string? type, string body, string cause, string deliveries)
    {
        var node = await StartAsync(new() { JetStream = options => options.MaxAttempts = 2 });
        await node.SubmitAsync([7]);
        await PublishAsync(Encoding.UTF8.GetBytes(body), Headers(version, type));

        var letter = await DeadLetterAsync();
        await EmptyAsync();

        Assert.Equal(body, letter.Data ?? "");
        Assert.Equal("Unreadable", letter.Headers["Waitwise-Reason"]);
        Assert.Equal(deliveries, letter.Headers["Waitwise-Deliveries"]);
        Assert.Contains(cause, letter.Headers["Waitwise-Error"].ToString(), StringComparison.Ordinal);
        Assert.Equal([7], node.Ids);
    }

    [Fact]
    public async Task The_largest_item_allowed_still_fits_in_a_dead_letter_with_a_long_error()
    {
        var node = await StartAsync(new()
        {
            Handle = (_, _) => throw new FormatException("one\r\nWaitwise-Reason: forged\r\n" + new string('é', 100_000)),
            JetStream = options => options.MaxAttempts = 1,
            More = (waitwise, _) => waitwise.AddClassifier<Parcel>(_ => "fast"),
        });
        const int Largest = (1024 * 1024) - 2048 - 150;

        var refusal = await Assert.ThrowsAsync<ArgumentException>(() => node.SubmitAsync([1], new string('x', Largest + 150)));
        await node.SubmitAsync([2], new string('x', Largest));
        var letter = await DeadLetterAsync();

        Assert.Contains("this broker allows 1046528", refusal.Message, StringComparison.Ordinal);
        Assert.Equal("Failed", letter.Headers["Waitwise-Reason"]);
        Assert.StartsWith(@"System.FormatException: one\u000d\u000aWaitwise", letter.Headers["Waitwise-Error"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_stays_in_its_class_until_its_dead_letter_can_be_stored()
    {
        var dead = await Broker.CreateStreamAsync(new("post-dead", ["post.dead.*"]) { MaxMsgSize = 1 });
        var node = await StartAsync(new() { Handle = FailNegatives, JetStream = options => options.MaxAttempts = 1 });
        await node.SubmitAsync([-1]);
        await Eventually.True(() => node.Logged(305).Count >= 2);
        Assert.Equal(1, await CountAsync());
        Assert.Empty(node.Failures);

        await dead.UpdateAsync(dead.Info.Config with { MaxMsgSize = -1 });

        Assert.Equal("""{"Id":-1,"Class":"fast"}""", (await DeadLetterAsync()).Data);
        await EmptyAsync();
        Assert.Equal([-1], node.Ids);
    }

    [Fact]
    public async Task A_dead_letter_published_to_its_class_again_runs()
    {
        bool isMended = false;
        var node = await StartAsync(
            new() { Handle = (_, _) => isMended ? Task.CompletedTask : throw new IOException(), JetStream = options => options.MaxAttempts = 1 });
        await node.Queue.EnqueueAsync(new Parcel(1), "an id");
        var letter = await DeadLetterAsync();

        isMended = true;
        await PublishAsync(Encoding.UTF8.GetBytes(letter.Data), letter.Headers);
        await EmptyAsync();

        Assert.Equal([1, 1], node.Ids);
        Assert.Single(node.Failures);
    }

    [Fact]
    public async Task A_job_that_is_delivered_again_and_again_with_no_result_is_given_up_unrun()
    {
        var setup = new NodeSetup { JetStream = options => options.MaxAttempts = 1 };
        var first = await StartAsync(setup);
        await first.SubmitAsync([1]);
        await EmptyAsync();
        await first.Host.StopAsync();
        await first.SubmitAsync([2]);
        var consumer = await Broker.GetConsumerAsync(Stream, "fast");
        for (int crash = 0; crash < 21; crash++)
        {
            await (await consumer.NextAsync<string>()).NakAsync();
        }

        var next = await StartAsync(setup);

        Assert.Equal("Abandoned", (await DeadLetterAsync()).Headers["Waitwise-Reason"]);
        Assert.Empty(next.Ids);
    }

    [Fact]
    public async Task A_job_that_passes_its_run_timeout_counts_as_failing()
    {
        var node = await StartAsync(new()
        {
            Handle = new Gate().PassAsync,
            Dispatcher = options => options.AddClass("fast").RunTimeout = TimeSpan.FromMilliseconds(10),
            JetStream = options => options.MaxAttempts = 2,
        });
        await node.SubmitAsync([1]);

        Assert.StartsWith("System.TimeoutException", (await DeadLetterAsync()).Headers["Waitwise-Error"], StringComparison.Ordinal);
        Assert.Equal([1, 1], node.Ids);
    }

    private static NatsHeaders Headers(string? version, string? type) =>
        new(new[] { ("Waitwise-Version", version), ("Waitwise-Type", type) }
            .Where(header => header.Item2 is not null)
            .ToDictionary(header => header.Item1, header => new Microsoft.Extensions.Primitives.StringValues(header.Item2)));
}
