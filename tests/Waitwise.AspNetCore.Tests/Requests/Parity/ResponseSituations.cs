using System.Buffers;
using System.Net.ServerSentEvents;
using Microsoft.AspNetCore.Http.Features;
using static Waitwise.AspNetCore.Tests.Requests.Parity.Exchange;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>The ways of writing a response.</summary>
internal static class ResponseSituations
{
    private static readonly string SomeFile = typeof(IJobDispatcher).Assembly.Location;

    public static IEnumerable<Situation> All =>
    [
        Row("No body", "200 <>", _ => Task.CompletedTask),
        Row("No content", "204 <>", Results.NoContent()),
        Row("Text of a declared length", "Content-Length: 5", Results.Text("hello")),
        Row("A redirect that is not followed", "304 <>", Results.StatusCode(304)),
        Row("Large JSON", "200 <200001 bytes", Results.Ok(new int[100_000])),
        Row("An asynchronous sequence", "200 <[0,1,2]>", context => Results.Ok(CountAsync()).ExecuteAsync(context)),
        Row("Server-sent events", "data: 2", context => Results.ServerSentEvents(CountAsync().Select(n => new SseItem<int>(n, "count"))).ExecuteAsync(context)),
        Row("A file", $"200 <{Digest(File.ReadAllBytes(SomeFile))}>", Results.File(SomeFile)),
        Row("A range of a file", "206 <MZ>", Results.File(SomeFile, enableRangeProcessing: true)) with { Send = Get(("Range", "bytes=0-1")) },
        Row("A range beyond a file", "416 <>", Results.File(SomeFile, enableRangeProcessing: true)) with { Send = Get(("Range", "bytes=99999999-")) },
        Row("A range of bytes", "206 <bc>", Results.Bytes("abcd"u8.ToArray(), enableRangeProcessing: true)) with { Send = Get(("Range", "bytes=1-2")) },
        Row("HEAD of text", "Content-Length: 5", Results.Text("hello")) with { Send = Send(HttpMethod.Head, "/test", () => null) },
        Row("HEAD of a written body", "200 <>", context => context.Response.WriteAsync("hello")) with { Send = Send(HttpMethod.Head, "/test", () => null) },
        Row("A response that is started and left empty", "200 <>", context => context.Response.StartAsync()),
        Row("A response that is completed empty", "200 <>", context => context.Response.CompleteAsync()),
        Row("A response that is completed early", "200 <done>", async context =>
        {
            context.Response.BodyWriter.Write("done"u8);
            await context.Response.CompleteAsync();
            await Task.Yield();
        }),
        Row("A writer that is completed", "200 <done>", async context =>
        {
            await context.Response.BodyWriter.WriteAsync("done"u8.ToArray());
            await context.Response.BodyWriter.CompleteAsync();
        }),
        Row("Writes to both the writer and the stream", "200 <abc>", async context =>
        {
            context.Response.BodyWriter.Write("a"u8);
            await context.Response.Body.WriteAsync("b"u8.ToArray());
            context.Response.BodyWriter.Write("c"u8);
        }),
        Row("A writer that disposes the stream", "200 <ab>", async context =>
        {
            await using (var writer = new StreamWriter(context.Response.Body))
            {
                await writer.WriteAsync("a");
            }

            await context.Response.WriteAsync("b");
        }),
        Row("Synchronous writes, where they are allowed", "200 <sync>", context =>
        {
            context.Features.Get<IHttpBodyControlFeature>().AllowSynchronousIO = true;
            context.Response.Body.Write("sync"u8);
            return Task.CompletedTask;
        }),
        Row("HasStarted", "200 <False,True>", async context =>
        {
            await context.Response.WriteAsync($"{context.Response.HasStarted},");
            await context.Response.WriteAsync($"{context.Response.HasStarted}");
        }),
        Row("Trailers", "trailers: sum: 6", async context =>
        {
            context.Response.DeclareTrailer("sum");
            await context.Response.WriteAsync("1,2,3");
            context.Response.AppendTrailer("sum", "6");
        }) with { NeedsHttp2 = true },
        Row("OnStarting", "order: second, first", context =>
        {
            context.Response.OnStarting(() => AddHeader(context, "first"));
            context.Response.OnStarting(() => AddHeader(context, "second"));
            return context.Response.WriteAsync("body");
        }),
        Row("OnCompleted that fails", "200 <body>", context =>
        {
            context.Response.OnCompleted(() => throw new FormatException("It ran."));
            return context.Response.WriteAsync("body");
        }),
        Row("OnStarting that fails", "500 <>", context =>
        {
            context.Response.OnStarting(() => throw new FormatException("It ran."));
            return Task.CompletedTask;
        }),
        Row("An exception", "500 <>", _ => throw new FormatException("bad")),
        Row("A cancellation of the endpoint's own", "500 <>", _ => Task.FromCanceled(new CancellationToken(canceled: true))),
        Row("A response that earlier middleware has started", "200 <early late>", context => context.Response.WriteAsync("late")) with
        {
            Before = app => app.Use(async (context, next) =>
            {
                await context.Response.WriteAsync("early ");
                await next(context);
            }),
        },
        Row("An abort", "aborted", context =>
        {
            context.Abort();
            return Task.Delay(Timeout.Infinite, context.RequestAborted);
        }) with
        {
            Send = async client => await Record.ExceptionAsync(() => client.GetAsync("/test")) is HttpRequestException ? "aborted" : "answered",
        },
    ];

    private static Situation Row(string name, string expected, IResult result) => Row(name, expected, result.ExecuteAsync);

    private static Situation Row(string name, string expected, RequestDelegate endpoint) => new(name, expected) { Map = app => app.Map("/test", endpoint) };

    private static Task AddHeader(HttpContext context, string value)
    {
        context.Response.Headers.Append("order", value);
        return Task.CompletedTask;
    }

    private static async IAsyncEnumerable<int> CountAsync()
    {
        for (int i = 0; i < 3; i++)
        {
            await Task.Yield();
            yield return i;
        }
    }
}
