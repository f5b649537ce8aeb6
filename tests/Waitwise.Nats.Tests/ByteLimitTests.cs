using NATS.Client.Core;

namespace Waitwise.Nats.Tests;

public sealed class ByteLimitTests : Fleet
{
    private const string RequiresLimit = """
        no_auth_user: node
        accounts { tenant { jetstream { max_bytes_required: true }, users: [{ user: node, password: node }] } }
        """;

    [Fact]
    public async Task An_account_that_requires_a_byte_limit_is_told_which_option_sets_it()
    {
        await RestartAsync(RequiresLimit);
        var producer = await StartProducerAsync();

        var error = await Assert.ThrowsAnyAsync<NatsException>(() => producer.SubmitAsync([1]));

        Assert.Equal("The account requires stream 'post' to have a byte limit. Set MaxBytes.", error.Message);
    }

    [Fact]
    public async Task Processes_that_fill_a_stream_together_are_refused_before_any_job_is_dropped()
    {
        const int Limit = 20_000;
        await RestartAsync(RequiresLimit);
        static void Bound(JetStreamOptions options) => options.MaxBytes = Limit;
        TestNode[] producers = [await StartProducerAsync(Bound), await StartProducerAsync(Bound), await StartProducerAsync(Bound)];

        var traffic = Own(new Traffic(producers, loopsPerNode: 10));
        await Eventually.True(() => traffic.Refusals >= 100);
        await traffic.DisposeAsync();

        var state = (await Broker.GetStreamAsync(Stream)).Info.State;
        Assert.Equal(traffic.Confirmed.Count, state.Messages);
        Assert.InRange(state.Bytes, Limit * 0.45, Limit);
        Assert.Equal((Limit, Limit), ((await ConfigAsync()).MaxBytes, (await ConfigAsync("post-dead")).MaxBytes));
        var node = await StartAsync(new() { JetStream = Bound });
        await EmptyAsync();
        Assert.Equal(traffic.Confirmed.Order(), node.Ids.Order());
    }
}
