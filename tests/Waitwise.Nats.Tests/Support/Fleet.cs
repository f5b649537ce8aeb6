using System.Runtime.CompilerServices;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A test's own broker, the nodes that it starts there, and a plain client that sees what the broker has.</summary>
public abstract class Fleet : IAsyncLifetime
{
    public const string Stream = "post";

    private readonly List<IAsyncDisposable> _members = [];
    private string _url = "";

    protected NatsServer Server { get; } = new();

    protected INatsJSContext Broker { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        bool isRequired = string.Equals(Environment.GetEnvironmentVariable("CI"), "true", StringComparison.OrdinalIgnoreCase);
        Assert.SkipWhen(NatsServer.Executable is null && !isRequired, "nats-server is not installed. On Debian: apt-get install nats-server.");
        _url = await StartBrokerAsync();
        Broker = new NatsJSContext(Own(TestNode.Connect(_url)));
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
            await EndBrokerAsync();
        }
    }

    /// <summary>Returns the address that nodes connect to.</summary>
    protected virtual async Task<string> StartBrokerAsync()
    {
        await Server.StartAsync();
        return Server.Url;
    }

    protected virtual ValueTask EndBrokerAsync() => Server.DisposeAsync();

    protected static void SkipWithoutSignals() => Assert.SkipWhen(OperatingSystem.IsWindows(), "The test sends signals to its servers.");

    protected T Own<T>(T member)
        where T : IAsyncDisposable
    {
        _members.Add(member);
        return member;
    }

    protected async Task<TestNode> StartAsync(NodeSetup? setup = null)
    {
        var node = Own(new TestNode(_url, setup ?? new()));
        await node.Host.StartAsync();
        return node;
    }

    /// <summary>A configuration whose only user may do everything but publish to these subjects.</summary>
    protected static string Denying(params string[] subjects)
    {
        string denied = string.Join(", ", subjects.Append("nothing").Select(subject => $"\"{subject}\""));
        return $$"""
            no_auth_user: node
            accounts { tenant { jetstream: enabled, users: [{ user: node, password: node, permissions: { publish: { deny: [{{denied}}] } } }] } }
            """;
    }

    protected async Task RestartAsync(string configuration)
    {
        await Server.KillAsync();
        await Server.StartAsync(configuration: configuration);
    }

    protected Task<TestNode> StartProducerAsync(Action<JetStreamOptions>? jetStream = null) => StartAsync(new() { Handle = null, JetStream = jetStream });

    /// <summary>Waits for a condition that the broker cannot speak to during an election, a restart or a reload.</summary>
    protected static Task AnsweredAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string text = "") => Eventually.True(
        async () =>
        {
            try
            {
                return await condition();
            }
            catch (Exception exception) when (exception is NatsException or OperationCanceledException)
            {
                await Task.Delay(100);
                return false;
            }
        },
        text);

    protected static Task HealthAsync(TestNode node, HealthStatus status, string saying = "") => Eventually.True(
        async () => await node.HealthAsync() is var health && health.Status == status && health.Description!.Contains(saying, StringComparison.Ordinal),
        $"health is {status}, saying '{saying}'");

    protected async Task<long> CountAsync(string stream = Stream) => (await Broker.GetStreamAsync(stream)).Info.State.Messages;

    protected async Task<StreamConfig> ConfigAsync(string stream = Stream) => (await Broker.GetStreamAsync(stream)).Info.Config;

    protected Task EmptyAsync() => Eventually.True(async () => await CountAsync() == 0);

    /// <summary>Waits until both classes have a request for jobs open.</summary>
    protected Task ListeningAsync() => Eventually.True(async () =>
        await Broker.ListStreamNamesAsync().ContainsAsync(Stream)
            && await Broker.ListConsumersAsync(Stream).CountAsync(consumer => consumer.Info.NumWaiting > 0) == 2);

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
