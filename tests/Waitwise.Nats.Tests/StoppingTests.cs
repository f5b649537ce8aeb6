using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Nats.Tests;

public sealed class StoppingTests : Fleet
{
    [Fact]
    public async Task A_graceful_stop_gives_held_jobs_back_while_the_running_one_finishes()
    {
        var gate = new Gate();
        var leaving = await StartAsync(new() { Handle = gate.PassAsync });
        await leaving.SubmitAsync([1]);
        await Eventually.True(() => !leaving.Started.IsEmpty);
        await leaving.SubmitAsync([2, 3]);
        await leaving.SubmitAsync([4], "slow");
        await Eventually.True(async () => (await ConsumerAsync()).NumAckPending == 3 && (await ConsumerAsync("slow")).NumAckPending == 1);
        var staying = await StartAsync();

        var stopping = leaving.Host.StopAsync();
        await Eventually.True(() => staying.Started.Count == 3);
        Assert.False(stopping.IsCompleted);
        gate.Open();
        await stopping;
        await leaving.DisposeAsync();
        await EmptyAsync();

        Assert.Equal([1], leaving.Ids);
        Assert.Equal([2, 3, 4], staying.Ids.Order());
    }

    [Fact]
    public async Task A_job_cut_short_by_the_shutdown_timeout_goes_back_even_on_its_last_attempt()
    {
        var leaving = await StartAsync(new() { Handle = new Gate().PassAsync, JetStream = options => options.MaxAttempts = 1 });
        await leaving.SubmitAsync([1]);
        await Eventually.True(() => !leaving.Started.IsEmpty);

        using var timeout = new CancellationTokenSource();
        var stopping = leaving.Host.StopAsync(timeout.Token);
        await timeout.CancelAsync();
        await stopping;
        var next = await StartAsync();
        await EmptyAsync();

        Assert.Equal([1], next.Ids);
        Assert.Empty(leaving.Failures);
    }

    [Fact]
    public async Task Nodes_that_come_and_go_under_load_run_every_job_exactly_once()
    {
        const int Jobs = 1500;
        await (await StartProducerAsync()).SubmitAsync(Enumerable.Range(0, Jobs));
        List<int> ran = [];
        while (ran.Count < Jobs)
        {
            var node = await StartAsync(new() { Handle = (_, token) => Task.Delay(1, token), Dispatcher = options => options.Workers = 8 });
            await Eventually.True(() => node.Started.Count >= Math.Min(100, Jobs - ran.Count));
            await node.Host.StopAsync();
            ran.AddRange(node.Ids);
        }

        Assert.Equal(Enumerable.Range(0, Jobs), ran.Order());
        await EmptyAsync();
    }

    [Fact]
    public async Task A_dispatcher_that_has_died_does_not_use_up_the_deliveries_of_jobs()
    {
        var broken = await StartAsync(new() { JetStream = options => options.Prefetch = 1 });
        await broken.SubmitAsync([1]);
        await EmptyAsync();
        broken.Host.Services.GetRequiredService<LiveDispatcher>().Dispose();
        await broken.SubmitAsync([2]);
        await Eventually.True(async () => (await ConsumerAsync()).Delivered.ConsumerSeq > 1);

        var healthy = await StartAsync();
        await EmptyAsync();

        Assert.Equal([2], healthy.Ids);
        Assert.Equal(3UL, (await ConsumerAsync()).Delivered.ConsumerSeq);
    }

    [Fact]
    public async Task A_stop_ends_and_says_so_when_the_broker_is_gone()
    {
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync });
        await node.SubmitAsync([1, 2]);
        await Eventually.True(() => !node.Started.IsEmpty);
        await Server.KillAsync();

        var stopping = node.Host.StopAsync();
        gate.Open();
        await stopping.WaitAsync(Eventually.Patience);

        Assert.Contains(node.Logged(306), record => record.Message.Contains("fast", StringComparison.Ordinal));
    }
}
