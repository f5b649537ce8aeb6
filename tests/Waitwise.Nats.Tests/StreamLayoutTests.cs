using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Tests;

public sealed class StreamLayoutTests
{
    [Theory]
    [InlineData("2.9.10", false)]
    [InlineData("2.10.4", false)]
    [InlineData(null, false)]
    [InlineData("2.11.0-RC.1", true)]
    [InlineData("2.12.3", true)]
    public void A_byte_limit_is_accepted_only_on_a_server_that_drops_nothing_for_it(string? serverVersion, bool isAccepted)
    {
        var layout = new StreamLayout(new StreamNames("post"), new JetStreamOptions());

        var refusal = Record.Exception(() => layout.CheckJobs(layout.Jobs with { MaxBytes = 1000 }, serverVersion));

        Assert.Equal(isAccepted ? null : "have no byte limit on a server older than 2.11.", refusal?.Message.Split("It must: ")[1]);
    }
}
