using System.Diagnostics;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Nats.Tests.Support;

namespace Waitwise.Nats.Benchmarks;

/// <summary>Confirmed submissions from 64 callers, beside the client's own publish.</summary>
/// <remarks>One server stands for both kinds of limit, so that only the node's work differs.</remarks>
internal static class Submitting
{
    private const string Stream = "submit";
    private const int Jobs = 20_000;
    private const int Rounds = 3;

    private static readonly NatsJsonContextSerializer<Item> Json = new(ItemJson.Default);

    private static readonly StreamConfig Unlimited = new(Stream, [$"{Stream}.jobs.*"])
    {
        Retention = StreamConfigRetention.Workqueue,
        Discard = StreamConfigDiscard.New,
    };

    public static async Task RunAsync()
    {
        await using var server = new NatsServer();
        await server.StartAsync();
        await using var connection = new NatsConnection(new NatsOpts { Url = server.Url });
        var broker = new NatsJSContext(connection);
        var serverLimit = Unlimited with { MaxMsgsPerSubject = 1_000_000, DiscardNewPerSubject = true };
        (string Name, StreamConfig Stream, bool IsBare)[] rows =
        [
            ("`PublishAsync`, with no headers", serverLimit, true),
            ("Waitwise, limit applied by the server", serverLimit, false),
            ("Waitwise, limit applied by the process", Unlimited with { Description = "Waitwise jobs; MaxJobsPerClass=1000000" }, false),
        ];
        List<double>[] rates = [[], [], []];
        for (int round = 0; round <= Rounds; round++)
        {
            foreach (var (index, row) in rows.Index())
            {
                await broker.CreateStreamAsync(row.Stream);
                rates[index].Add(await TimeAsync(server.Url, row.IsBare ? broker : null));
                await broker.DeleteStreamAsync(Stream);
            }
        }

        double[] medians = [.. rates.Select(rate => rate.Skip(1).Order().ElementAt(Rounds / 2))];
        Console.WriteLine($"The median of {Rounds} rounds after one to warm up.\n| | Jobs a second | Ratio |\n|---|---|---|");
        foreach (var (row, median) in rows.Zip(medians))
        {
            Console.WriteLine($"| {row.Name} | {median:N0} | {median / medians[0]:0.00} |");
        }
    }

    private static async Task<double> TimeAsync(string url, NatsJSContext? bare)
    {
        await using var node = await BenchmarkNode.StartAsync(url, Stream, options => Traffic.Describe(options, PolicyKind.Adaptive, workers: 1, meanSize: 1));
        await node.Queue.EnqueueAsync(new Item(0, Traffic.Tight));
        var clock = Stopwatch.StartNew();
        await Parallel.ForAsync(0, Jobs, new ParallelOptions { MaxDegreeOfParallelism = 64 }, async (id, token) =>
        {
            var item = new Item(id, Traffic.Tight);
            if (bare is null)
            {
                await node.Queue.EnqueueAsync(item, token);
            }
            else
            {
                (await bare.PublishAsync($"{Stream}.jobs.bare", item, Json, cancellationToken: token)).EnsureSuccess();
            }
        });
        return Jobs / clock.Elapsed.TotalSeconds;
    }
}
