using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests;

public sealed class LeaseTests : Fleet
{
    [Fact]
    public async Task A_job_that_outlasts_the_acknowledgement_wait_runs_once_and_so_do_those_held_behind_it()
    {
        var gate = new Gate();
        var busy = await StartAsync(new() { Handle = gate.PassAsync, JetStream = options => options.AckWait = TimeSpan.FromSeconds(3) });
        await busy.SubmitAsync([1, 2, 3]);
        await Eventually.True(async () => !busy.Started.IsEmpty && (await ConsumerAsync()).NumAckPending == 3);

        // This node would get any job whose lease ran out.
        var idle = await StartAsync(new() { JetStream = options => options.ConsumedClasses = ["fast"] });
        await Eventually.True(async () => (await ConsumerAsync()).NumWaiting == 1);
        await AgeAsync(5);
        Assert.Equal(3UL, (await ConsumerAsync()).Delivered.ConsumerSeq);
        gate.Open();
        await EmptyAsync();

        Assert.Equal([1, 2, 3], busy.Ids);
        Assert.Empty(idle.Ids);
    }

    [Fact]
    public async Task A_job_is_acknowledged_only_after_its_handler_has_finished()
    {
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync });
        await node.SubmitAsync([1]);
        await Eventually.True(() => !node.Started.IsEmpty);

        await node.SubmitAsync([2]);
        Assert.Equal(2, await CountAsync());
        gate.Open();
        await EmptyAsync();
    }

    [Fact]
    public async Task A_job_delivered_again_to_the_node_that_is_running_it_does_not_run_twice()
    {
        var gate = new Gate();
        var node = await StartAsync(new() { Handle = gate.PassAsync });
        await node.SubmitAsync([1]);
        await Eventually.True(() => !node.Started.IsEmpty);

        // The broker takes this for the node's own refusal, which does what a lease running out would.
        await Broker.Connection.PublishAsync($"$JS.ACK.{Stream}.fast.1.1.1.0.0", "-NAK");
        await Eventually.True(async () => (await ConsumerAsync()).Delivered.ConsumerSeq == 2);
        await node.SubmitAsync([2]);
        await Eventually.True(() => node.Class("fast").Waiting > 0);
        gate.Open();
        await EmptyAsync();

        Assert.Equal([1, 2], node.Ids);
    }

    [Fact]
    public async Task A_lease_is_renewed_while_the_broker_refuses_every_request_for_more_jobs()
    {
        var time = new FakeTimeProvider();
        var node = await StartAsync(new() { Handle = new Gate().PassAsync, More = (waitwise, _) => waitwise.Services.AddSingleton<TimeProvider>(time) });
        await node.SubmitAsync([1]);
        await Eventually.True(() => !node.Started.IsEmpty);
        await Broker.CreateOrUpdateConsumerAsync(Stream, (await ConsumerAsync()).Config with { MaxExpires = TimeSpan.FromSeconds(1) });
        await Eventually.TrueAsTimePasses(time, () => node.Logged(300).Any(record => record.Exception.Message.Contains("409", StringComparison.Ordinal)));

        var words = await OverhearAsync();

        await Eventually.TrueAsTimePasses(time, () => HasRenewal(words));
    }

    [Fact]
    public async Task Leases_follow_an_acknowledgement_wait_that_was_shortened_on_the_broker()
    {
        var node = await StartAsync(new() { Handle = new Gate().PassAsync });
        await ListeningAsync();
        var words = await OverhearAsync();

        // At the wait that the node started with, the first renewal would come after this test has lost patience.
        await Broker.CreateOrUpdateConsumerAsync(Stream, (await ConsumerAsync()).Config with { AckWait = TimeSpan.FromSeconds(2) });
        await node.SubmitAsync([1]);

        await Eventually.True(() => HasRenewal(words));
    }

    private static bool HasRenewal(INatsSub<string> words) => words.Msgs.TryRead(out var word) && word.Data == "+WPI";

    private async Task<INatsSub<string>> OverhearAsync()
    {
        var words = Own(await Broker.Connection.SubscribeCoreAsync<string>("$JS.ACK.>"));
        await Broker.Connection.PingAsync();
        return words;
    }
}
