using System.Diagnostics;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Nats.Tests.Support;

namespace Waitwise.Nats.Benchmarks;

/// <summary>Empty jobs from a stored backlog, through one node and through the client's own two loops.</summary>
/// <remarks>All three read the JSON and acknowledge each job.</remarks>
internal static class Throughput
{
    private const int Rounds = 3;
    private const double Mark = 0.5;

    private static readonly NatsJsonContextSerializer<Item> Json = new(ItemJson.Default);

    private delegate Task Drain(string url, string stream, int batch, Tally tally);

    public static async Task<bool> RunAsync()
    {
        await using var server = new NatsServer();
        await server.StartAsync();
        Drain[] contenders = [FetchAsync, ConsumeAsync, DispatchAsync];
        Console.WriteLine($"Jobs a second, the median of {Rounds} rounds after one to warm up.");
        Console.WriteLine("| Batch | `FetchAsync` | `ConsumeAsync` | Waitwise | Ratio to the faster |\n|---|---|---|---|---|");
        bool isMet = true;
        foreach (var (batch, jobs) in new[] { (2, 5_000), (16, 20_000), (256, 30_000) })
        {
            List<double>[] rates = [[], [], []];
            for (int round = 0; round <= Rounds; round++)
            {
                foreach (var (index, drain) in contenders.Index())
                {
                    rates[index].Add(await TimeAsync(server.Url, drain, batch, jobs));
                }
            }

            double[] medians = [.. rates.Select(rate => rate.Skip(1).Order().ElementAt(Rounds / 2))];
            double ratio = medians[2] / Math.Max(medians[0], medians[1]);
            Console.WriteLine($"| {batch} | {medians[0]:N0} | {medians[1]:N0} | {medians[2]:N0} | {ratio:0.00} |");
            isMet &= ratio >= Mark;
        }

        return isMet;
    }

    private static void Configure(WaitwiseOptions options) => Traffic.Describe(options, PolicyKind.Adaptive, workers: 1, meanSize: 1);

    private static async Task<double> TimeAsync(string url, Drain drain, int batch, int jobs)
    {
        const string Stream = "throughput";
        await using (var producer = await BenchmarkNode.StartAsync(url, Stream, Configure))
        {
            await Parallel.ForAsync(
                0, jobs, new ParallelOptions { MaxDegreeOfParallelism = 256 }, (id, token) => producer.Queue.EnqueueAsync(new Item(id, Traffic.Tight), token));
        }

        await using var connection = new NatsConnection(new NatsOpts { Url = url });
        var broker = new NatsJSContext(connection);
        var tally = new Tally(jobs);
        await drain(url, Stream, batch, tally).WaitAsync(TimeSpan.FromMinutes(1));

        // The clock runs until the broker has dealt with every acknowledgement.
        while ((await broker.GetStreamAsync(Stream)).Info.State.Messages > 0 && tally.Clock.Elapsed.TotalMinutes < 1)
        {
            await Task.Delay(1);
        }

        double rate = jobs / tally.Clock.Elapsed.TotalSeconds;
        await broker.DeleteStreamAsync(Stream);
        return rate;
    }

    private static async Task DispatchAsync(string url, string stream, int batch, Tally tally)
    {
        await using var node = await BenchmarkNode.StartAsync(url, stream, Configure, _ => tally.Add(), prefetch: batch);
        await tally.Done;
    }

    private static Task FetchAsync(string url, string stream, int batch, Tally tally) =>
        BareAsync(url, stream, tally, consumer => consumer.FetchAsync(new NatsJSFetchOpts { MaxMsgs = batch }, Json));

    private static Task ConsumeAsync(string url, string stream, int batch, Tally tally) =>
        BareAsync(url, stream, tally, consumer => consumer.ConsumeAsync(Json, new NatsJSConsumeOpts { MaxMsgs = batch }));

    private static async Task BareAsync(string url, string stream, Tally tally, Func<INatsJSConsumer, IAsyncEnumerable<INatsJSMsg<Item>>> read)
    {
        await using var connection = new NatsConnection(new NatsOpts { Url = url });
        var consumer = await new NatsJSContext(connection).CreateOrUpdateConsumerAsync(stream, new ConsumerConfig("bare") { MaxAckPending = -1 });
        while (!tally.Done.IsCompleted)
        {
            await foreach (var message in read(consumer))
            {
                message.EnsureSuccess();
                tally.Add();
                await message.AckAsync();
                if (tally.Done.IsCompleted)
                {
                    break;
                }
            }
        }

        await connection.PingAsync();
    }

    /// <summary>Counts jobs from one thread at a time. Its clock starts at the first, which leaves out connecting.</summary>
    private sealed class Tally(int jobs)
    {
        private readonly TaskCompletionSource _done = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Stopwatch Clock { get; } = new();

        public Task Done => _done.Task;

        public void Add()
        {
            Clock.Start();
            if (--jobs == 0)
            {
                _done.SetResult();
            }
        }
    }
}
