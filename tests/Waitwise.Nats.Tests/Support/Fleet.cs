using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A test's own broker, the nodes that it starts there, and a plain client that sees what the broker has.</summary>
public abstract class Fleet : IAsyncLifetime
{
    public const string Stream = "post";

    private readonly List<IAsyncDisposable> _members = [];

    protected NatsServer Server { get; } = new();

    protected INatsJSContext Broker { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        bool isRequired = string.Equals(Environment.GetEnvironmentVariable("CI"), "true", StringComparison.OrdinalIgnoreCase);
        Assert.SkipWhen(NatsServer.Executable is null && !isRequired, "nats-server is not installed. On Debian: apt-get install nats-server.");
        await Server.StartAsync();
        Broker = new NatsJSContext(Own(TestNode.Connect(Server.Url)));
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        try
        {
            foreach (var member in Enumerable.Reverse(_members))
            {
                await member.DisposeAsync();
            }
        }
        finally
        {
            await Server.DisposeAsync();
        }
    }

    protected T Own<T>(T member)
        where T : IAsyncDisposable
    {
        _members.Add(member);
        return member;
    }

    protected async Task<TestNode> StartAsync(NodeSetup? setup = null)
    {
        var node = Own(new TestNode(Server.Url, setup ?? new()));
        await node.Host.StartAsync();
        return node;
    }

    protected Task<TestNode> StartProducerAsync(Action<JetStreamOptions>? jetStream = null) => StartAsync(new() { Handle = null, JetStream = jetStream });

    protected async Task<long> CountAsync(string stream = Stream) => (await Broker.GetStreamAsync(stream)).Info.State.Messages;

    protected Task EmptyAsync() => Eventually.True(async () => await CountAsync() == 0);

    /// <summary>Waits until both classes have a request for jobs open.</summary>
    protected Task ListeningAsync() => Eventually.True(async () =>
        await Broker.ListStreamNamesAsync().ContainsAsync(Stream) && await Broker.ListConsumersAsync(Stream).CountAsync(consumer => consumer.Info.NumWaiting > 0) == 2);

    protected async Task<ConsumerInfo> ConsumerAsync(string name = "fast") => (await Broker.GetConsumerAsync(Stream, name)).Info;

    /// <summary>Stores a message as another program would.</summary>
    protected async Task PublishAsync(byte[] body, NatsHeaders? headers) =>
        (await Broker.PublishAsync($"{Stream}.jobs.fast", body, headers: headers)).EnsureSuccess();

    protected async Task<INatsJSMsg<string>> DeadLetterAsync()
    {
        await Eventually.True(async () => await CountAsync($"{Stream}-dead") > 0);
        var reader = await Broker.CreateOrUpdateConsumerAsync($"{Stream}-dead", new ConsumerConfig("reader"));
        return await reader.NextAsync<string>() ?? throw new InvalidOperationException("The dead letter was not delivered.");
    }

    /// <summary>Lets time pass where that is the subject of a test: the broker's clock cannot be faked.</summary>
    protected static Task AgeAsync(double seconds) => Task.Delay(TimeSpan.FromSeconds(seconds));
}
