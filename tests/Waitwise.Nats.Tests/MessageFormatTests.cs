using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests;

public sealed class MessageFormatTests : Fleet
{
    // Stored jobs outlive releases. These bytes must stay readable for good.
    private const string Version1Subject = "post.jobs.fast";
    private const string Version1Body = """{"Id":42,"Class":"fast"}""";
    private const string Version1Headers =
        "NATS/1.0\r\nWaitwise-Version: 1\r\nWaitwise-Type: parcel\r\nNats-Msg-Id: parcel:order\\u00207\r\n" +
        "traceparent: 00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01\r\ntracestate: shop=1\r\n\r\n";

    [Fact]
    public async Task Version_1_bytes_run_and_their_span_continues_the_submitters_trace()
    {
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Waitwise",
            Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded,
        };
        ActivitySource.AddActivityListener(listener);
        var span = new TaskCompletionSource<Activity>();
        var node = await StartAsync(new() { Handle = (parcel, _) => Task.FromResult(parcel.Id == 42 && span.TrySetResult(Activity.Current)) });
        await node.SubmitAsync([1]);

        using var socket = new TcpClient("127.0.0.1", new Uri(Server.Url).Port);
        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(
            $"CONNECT {{\"headers\":true}}\r\nHPUB {Version1Subject} {Version1Headers.Length} {Version1Headers.Length + Version1Body.Length}\r\n" +
            $"{Version1Headers}{Version1Body}\r\n"));

        var job = await span.Task.WaitAsync(Eventually.Patience);
        var related = job.Links.Select(link => link.Context).Append(new ActivityContext(job.TraceId, job.ParentSpanId, default, job.TraceStateString));
        Assert.Contains(
            ("0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331", "shop=1"),
            related.Select(context => (context.TraceId.ToString(), context.SpanId.ToString(), context.TraceState)));
    }

    [Fact]
    public async Task A_submission_writes_version_1_bytes()
    {
        var producer = await StartProducerAsync();
        using var submitter = new Activity("checkout") { TraceStateString = "shop=1" }
            .SetParentId("00-0af7651916cd43dd8448eb211c80319c-00f067aa0ba902b7-01").Start();

        await producer.Queue.EnqueueAsync(new Parcel(42), "order 7");

        var stored = (await (await Broker.GetStreamAsync(Stream)).GetAsync(new() { Seq = 1 })).Message;
        Assert.Equal(Version1Subject, stored.Subject);
        Assert.Equal(
            Version1Headers.Replace("b7ad6b7169203331", submitter.SpanId.ToString(), StringComparison.Ordinal),
            Encoding.ASCII.GetString(Convert.FromBase64String(stored.Hdrs)));
        Assert.Equal(Version1Body, Encoding.UTF8.GetString(stored.Data.Span));
    }

    [Fact]
    public async Task A_byte_order_mark_unknown_headers_and_a_broken_trace_context_do_not_stop_a_job()
    {
        var node = await StartAsync();
        await node.SubmitAsync([1]);

        await PublishAsync(
            [.. Encoding.UTF8.Preamble, .. """{"Id":2}"""u8],
            new() { ["Waitwise-Version"] = "1", ["Waitwise-Type"] = "parcel", ["Waitwise-Later"] = "x", ["traceparent"] = "nonsense" });

        await Eventually.True(() => node.Ids.SequenceEqual([1, 2]));
    }

    [Fact]
    public async Task Types_with_their_own_serializers_share_a_class_and_keep_their_ids_apart()
    {
        ConcurrentQueue<string> notes = [];
        var node = await StartAsync(new()
        {
            More = (waitwise, jetStream) =>
            {
                jetStream.AddItem("note", NatsUtf8PrimitivesSerializer<string>.Default, NatsUtf8PrimitivesSerializer<string>.Default);
                waitwise.AddClassifier<string>(_ => "fast").AddHandler<string, NoteHandler>().Services.AddSingleton(notes);
            },
        });

        Assert.True(await node.Queue.EnqueueAsync(new Parcel(1), "7"));
        Assert.True(await node.Host.Services.GetRequiredService<IDurableJobQueue<string>>().EnqueueAsync("not JSON: größe", "7"));
        await EmptyAsync();

        Assert.Equal([1], node.Ids);
        Assert.Equal(["not JSON: größe"], notes);
    }

    private sealed class NoteHandler(ConcurrentQueue<string> notes) : IJobHandler<string>
    {
        public ValueTask HandleAsync(string item, CancellationToken cancellationToken)
        {
            notes.Enqueue(item);
            return ValueTask.CompletedTask;
        }
    }
}
