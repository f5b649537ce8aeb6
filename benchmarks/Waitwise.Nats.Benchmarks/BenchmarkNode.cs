using System.Text.Json.Serialization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NATS.Client.Core;

namespace Waitwise.Nats.Benchmarks;

internal sealed record Item(int Id, int Class);

[JsonSerializable(typeof(Item))]
internal sealed partial class ItemJson : JsonSerializerContext;

/// <summary>A host with a connection of its own, set up as a user would.</summary>
internal sealed class BenchmarkNode(IHost host) : IAsyncDisposable
{
    public IJobQueue<Item> Queue { get; } = host.Services.GetRequiredService<IJobQueue<Item>>();

    /// <summary>With no <paramref name="handle"/> the node only submits.</summary>
    public static async Task<BenchmarkNode> StartAsync(
        string url, string stream, Action<WaitwiseOptions> configure, Action<Item>? handle = null, int? prefetch = null)
    {
        var builder = Host.CreateEmptyApplicationBuilder(settings: null);
        builder.Services.AddSingleton<INatsConnection>(_ => new NatsConnection(new NatsOpts { Url = url }));
        var waitwise = builder.Services.AddWaitwise(configure).AddClassifier<Item>(item => Traffic.Names[item.Class]);
        waitwise.AddJetStream(stream, options => options.Prefetch = prefetch).AddItem("item", ItemJson.Default.Item);
        if (handle is not null)
        {
            waitwise.AddHandler<Item, Handler>().Services.AddSingleton(handle);
        }

        var host = builder.Build();
        await host.StartAsync();
        return new BenchmarkNode(host);
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        await ((IAsyncDisposable)host).DisposeAsync();
    }

    private sealed class Handler(Action<Item> handle) : IJobHandler<Item>
    {
        public ValueTask HandleAsync(Item item, CancellationToken cancellationToken)
        {
            handle(item);
            return ValueTask.CompletedTask;
        }
    }
}
