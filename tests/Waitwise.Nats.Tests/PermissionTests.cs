namespace Waitwise.Nats.Tests;

public sealed class PermissionTests : Fleet
{
    // The subjects that the reference lists for each role.
    private const string Roles = """
        no_auth_user: admin
        accounts { tenant { jetstream: enabled, users: [
          { user: admin, password: x }
          { user: submit, password: x, permissions: { subscribe: "_INBOX.>", publish: ["post.jobs.*", "$JS.API.STREAM.INFO.post"] } }
          { user: run, password: x, permissions: { subscribe: "_INBOX.>", publish: [
            "$JS.API.STREAM.INFO.post", "$JS.API.STREAM.CREATE.post", "$JS.API.STREAM.INFO.post-dead", "$JS.API.STREAM.CREATE.post-dead",
            "$JS.API.CONSUMER.INFO.post.*", "$JS.API.CONSUMER.CREATE.post.>", "$JS.API.CONSUMER.MSG.NEXT.post.*", "$JS.ACK.post.>", "post.dead.*"] } }
          { user: letters, password: x, permissions: { subscribe: "_INBOX.>", publish: [
            "post.jobs.*", "$JS.API.STREAM.INFO.post", "$JS.API.STREAM.INFO.post-dead",
            "$JS.API.STREAM.MSG.GET.post-dead", "$JS.API.STREAM.MSG.DELETE.post-dead", "$JS.API.STREAM.PURGE.post-dead"] } }
        ] } }
        """;

    [Fact]
    public async Task The_documented_permissions_are_enough_for_each_role()
    {
        await RestartAsync(Roles);
        var node = await StartAsync(As("run") with { Handle = (_, _) => throw new IOException(), JetStream = options => options.MaxAttempts = 2 });
        await ListeningAsync();
        var producer = await StartAsync(As("submit"));
        var letters = (await StartAsync(As("letters"))).DeadLetters;

        await producer.SubmitAsync([1]);
        await EmptyAsync();
        Assert.True(await letters.ReplayAsync(Assert.Single(await letters.ListAsync().ToListAsync()).Sequence));
        await EmptyAsync();

        Assert.Equal(1, await letters.PurgeAsync());
        Assert.Equal([1, 1, 1, 1], node.Ids);
        Assert.Empty(node.Logged(311).Concat(producer.Logged(311)));
    }

    private static NodeSetup As(string user) => new()
    {
        Handle = null,
        Connect = url => TestNode.Connect(url.Replace("//", $"//{user}:x@", StringComparison.Ordinal)),
    };
}
