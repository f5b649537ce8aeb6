using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using NATS.Client.Core;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A fleet whose broker is three real servers on loopback.</summary>
public abstract class Cluster(ITestOutputHelper output) : Fleet
{
    private static readonly ConcurrentDictionary<int, bool> PortsTaken = [];

    private readonly int[] _routePorts = [FreePort(), FreePort(), FreePort()];

    /// <summary>A node with three replicas and a connection as users make it, with the client's own defaults.</summary>
    protected static NodeSetup Replicated(Action<JetStreamOptions>? more = null) => new()
    {
        Dispatcher = NodeSetup.Relax,
        Connect = url => new NatsConnection(new NatsOpts { Url = url }),
        JetStream = options =>
        {
            options.Replicas = 3;
            options.AckWait = TimeSpan.FromSeconds(3);
            more?.Invoke(options);
        },
    };

    protected IReadOnlyList<NatsServer> Servers { get; } = [new("one", FreePort()), new("two", FreePort()), new("three", FreePort())];

    /// <summary>More configuration for every server.</summary>
    protected virtual string Configuration => "";

    protected ITestOutputHelper Output => output;

    protected override async Task<string> StartBrokerAsync()
    {
        SkipWithoutSignals();
        await Task.WhenAll(Servers.Select(StartServerAsync));
        return string.Join(',', Servers.Select(server => server.Url));
    }

    protected override async ValueTask EndBrokerAsync() => await Task.WhenAll(Servers.Select(server => server.DisposeAsync().AsTask()));

    protected Task StartServerAsync(NatsServer server)
    {
        int port = _routePorts[Servers.Index().Single(entry => entry.Item == server).Index];
        string routes = string.Join(", ", _routePorts.Where(other => other != port).Select(other => $"\"nats://127.0.0.1:{other}\""));
        return server.StartAsync(configuration: $$"""
            cluster { name: test, listen: "127.0.0.1:{{port}}", routes: [{{routes}}] }
            {{Configuration}}
            """);
    }

    /// <summary>Starts a node on each server, and waits until all take jobs.</summary>
    protected async Task<TestNode[]> StartNodesAsync(NodeSetup setup)
    {
        await FormedAsync();
        List<TestNode> nodes = [];
        foreach (var server in Servers)
        {
            var node = Own(new TestNode(server.Url, setup));
            await node.Host.StartAsync();
            nodes.Add(node);
            await AnsweredAsync(async () => (await ConsumerAsync()).NumWaiting >= nodes.Count);
        }

        await InStepAsync();
        return [.. nodes];
    }

    /// <summary>Waits until the cluster can place three replicas.</summary>
    protected Task FormedAsync() => AnsweredAsync(async () =>
    {
        // A cluster with no leader says nothing at all, so each look is short.
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        await Broker.GetAccountInfoAsync(limit.Token);
        await Broker.CreateStreamAsync(new StreamConfig("probe", ["probe"]) { NumReplicas = 3 });
        return await Broker.DeleteStreamAsync("probe");
    });

    /// <summary>Waits until every server has an up-to-date copy of the stream and of the consumer of class "fast".</summary>
    protected Task InStepAsync() => AnsweredAsync(async () =>
        IsInStep((await Broker.GetStreamAsync(Stream)).Info.Cluster) && IsInStep((await ConsumerAsync()).Cluster));

    protected async Task<NatsServer> LeaderAsync()
    {
        string? leader = null;
        await AnsweredAsync(async () => (leader = (await Broker.GetStreamAsync(Stream)).Info.Cluster?.Leader) is { Length: > 0 });
        return Servers.Single(server => server.Name == leader);
    }

    /// <summary>Has class "fast" delivered from one server while another confirms it, so that replicas that differ will show.</summary>
    protected Task PartLeadersAsync() => AnsweredAsync(async () =>
    {
        await InStepAsync();
        bool areApart = (await ConsumerAsync()).Cluster!.Leader != (await LeaderAsync()).Name;
        if (!areApart)
        {
            await StepDownAsync($"CONSUMER.LEADER.STEPDOWN.{Stream}.fast");
        }

        return areApart;
    });

    protected async Task StepDownAsync(string request) =>
        Assert.Contains("\"success\":true", (await Broker.Connection.RequestAsync<string>($"$JS.API.{request}")).Data, StringComparison.Ordinal);

    /// <summary>Ends the traffic, and fails unless every job that it had confirmed has run.</summary>
    protected async Task AccountAsync(Traffic traffic, IReadOnlyList<TestNode> nodes)
    {
        await traffic.DisposeAsync();
        int[] Missing() => [.. traffic.Confirmed.Except(nodes.SelectMany(node => node.Ids))];
        try
        {
            await Eventually.True(() => Missing().Length == 0);
        }
        finally
        {
            int[] runs = [.. nodes.SelectMany(node => node.Ids)];
            output.WriteLine(
                $"{traffic.Confirmed.Count} confirmed, {Missing().Length} lost, {runs.Length - runs.Distinct().Count()} run twice, " +
                $"{traffic.Refusals} refusals, {traffic.Errors.Count} errors");
        }

        Assert.All(nodes, node => Assert.Empty(node.Failures));
    }

    private static bool IsInStep(ClusterInfo? cluster) => cluster is { Leader.Length: > 0, Replicas.Count: 2 } && cluster.Replicas.All(peer => peer.Current);

    // Below the range that the system gives to outgoing connections, which could take a port while its server restarts.
    private static int FreePort()
    {
        while (true)
        {
            int port = Random.Shared.Next(15_000, 32_000);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            }
            catch (SocketException)
            {
                continue;
            }

            if (PortsTaken.TryAdd(port, true))
            {
                return port;
            }
        }
    }
}
