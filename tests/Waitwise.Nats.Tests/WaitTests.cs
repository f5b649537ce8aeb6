using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;

namespace Waitwise.Nats.Tests;

public sealed class WaitTests : Fleet
{
    [Theory]
    [InlineData(0)]
    [InlineData(+24)]
    [InlineData(-24)]
    public async Task Wait_covers_the_time_in_the_broker_whatever_the_nodes_clock_says(int hoursOfSkew)
    {
        var producer = await StartProducerAsync();
        long start = Stopwatch.GetTimestamp();
        await producer.SubmitAsync([1]);
        await AgeAsync(0.3);

        var node = await StartAsync(new() { More = (waitwise, _) => waitwise.Services.AddSingleton<TimeProvider>(new SkewedClock(hoursOfSkew)) });
        await EmptyAsync();

        // The reading of the broker's clock can be late by any pause of this process, but the job waits through that pause too.
        Assert.InRange(Assert.Single(node.Started).Job.Wait.TotalSeconds, 0.29, Stopwatch.GetElapsedTime(start).TotalSeconds + 0.002);
    }

    [Fact]
    public async Task A_job_that_passed_its_max_wait_in_the_broker_becomes_a_dead_letter_unrun()
    {
        await (await StartProducerAsync()).SubmitAsync([1]);
        await AgeAsync(0.5);

        var node = await StartAsync(new() { Dispatcher = options => options.AddClass("fast").MaxWait = TimeSpan.FromSeconds(0.4) });
        var letter = await DeadLetterAsync();
        await EmptyAsync();

        Assert.Equal("Expired", letter.Headers["Waitwise-Reason"]);
        Assert.Equal(JobOutcome.Expired, Assert.Single(node.Failures).Outcome);
        Assert.Empty(node.Ids);
    }

    [Fact]
    public async Task The_pause_before_a_retry_is_not_wait()
    {
        long start = Stopwatch.GetTimestamp();
        int attempts = 0;
        var node = await StartAsync(new()
        {
            Handle = (_, _) => ++attempts == 1 ? throw new IOException() : Task.CompletedTask,
            JetStream = options => options.RetryDelay = TimeSpan.FromSeconds(1),
        });
        await node.SubmitAsync([1]);
        await EmptyAsync();

        Assert.InRange(node.Started.Last().Job.Wait.TotalSeconds, 0, Stopwatch.GetElapsedTime(start).TotalSeconds - 0.99);
    }

    [Fact]
    public async Task A_busy_node_holds_only_a_few_jobs_and_shows_the_policy_those_in_the_broker()
    {
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync });
        await node.SubmitAsync([0], "slow");
        await Eventually.True(() => !node.Started.IsEmpty);

        await node.SubmitAsync(Enumerable.Range(1, 50));

        await Eventually.True(() => node.Class("fast") is { Waiting: 2, RemoteBacklog: 48 });
        Assert.Equal(2, (await ConsumerAsync()).NumAckPending);
        gate.Open();
        await Eventually.True(() => node.Class("fast") is { Waiting: 0, RemoteBacklog: 0, Completed: 50 });
    }

    [Fact]
    public async Task The_dispatcher_chooses_among_held_jobs()
    {
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync, Dispatcher = options => options.Policy = PolicyKind.StrictPriority });
        await node.SubmitAsync([0], "slow");
        await Eventually.True(() => !node.Started.IsEmpty);
        await node.SubmitAsync([1, 2], "slow");
        await node.SubmitAsync([3, 4], "fast");
        await Eventually.True(() => node.Class("fast").Waiting == 2 && node.Class("slow").Waiting == 2);

        gate.Open();
        await EmptyAsync();

        Assert.Equal([0, 3, 4, 1, 2], node.Ids);
    }

    private sealed class SkewedClock(int hours) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddHours(hours);
    }
}
