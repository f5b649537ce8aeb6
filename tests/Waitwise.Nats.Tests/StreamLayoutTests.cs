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

        Assert.Equal(
            isAccepted ? null : "have no byte limit on a server older than 2.11, unless every process sets MaxBytes.", refusal?.Message.Split("It must: ")[1]);
    }

    [Theory]
    [InlineData(1, null, false)]
    [InlineData(3, null, true)]
    [InlineData(3, "2.11.9", true)]
    [InlineData(3, "2.12.2", true)]
    [InlineData(3, "2.12.3", false)]
    [InlineData(3, "2.14.0-RC.1", false)]
    public void The_limit_of_release_1_0_is_mended_only_where_replicas_could_disagree(int replicas, string? leaderVersion, bool isMended)
    {
        var stream = Release1.Jobs(replicas, limit: 20);
        stream.Metadata = leaderVersion is null ? null : new Dictionary<string, string> { ["_nats.ver"] = leaderVersion };

        Assert.Equal(isMended, StreamSafety.CanBeMended(stream));
        Assert.Equal(isMended, StreamSafety.Hazard(stream, serverVersion: "2.14.0") is not null);
        Assert.Equal(isMended ? 10 : null, StreamSafety.ForWriters(stream, "2.14.0", new(1000, null)).JobsPerClass);
    }

    [Theory]
    [InlineData("2.9.10", true)]
    [InlineData("2.11.0", false)]
    public void A_limit_on_all_messages_of_a_replicated_stream_is_a_hazard_on_an_old_server(string serverVersion, bool isHazard)
    {
        var stream = new StreamLayout(new StreamNames("post"), new JetStreamOptions { Replicas = 3 }).Jobs with { MaxMsgs = 100 };

        Assert.Equal(isHazard, StreamSafety.Hazard(stream, serverVersion)?.EndsWith("Set its max_msgs to -1.", StringComparison.Ordinal) == true);
    }

    [Theory]
    [InlineData("Waitwise jobs; MaxJobsPerClass=20", 20)]
    [InlineData("Waitwise jobs; MaxJobsPerClass=-1", 7)]
    [InlineData("Waitwise jobs; MaxJobsPerClass=many", 7)]
    [InlineData(null, 7)]
    public void A_replicated_stream_is_bounded_by_its_description_or_else_by_the_options(string? description, long limit)
    {
        var stream = Release1.Jobs(replicas: 3, limit: -1) with { Description = description };

        Assert.Equal(limit, StreamSafety.ForWriters(stream, "2.9.10", new(7, null)).JobsPerClass);
    }
}
