using System.Net.WebSockets;
using System.Text;
using Grpc.Core;
using Grpc.Net.Client;
using Grpc.Net.Client.Web;
using Microsoft.AspNetCore.Http.Connections;
using Microsoft.AspNetCore.SignalR.Client;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>gRPC, SignalR, WebSockets and other conversations.</summary>
internal static class ProtocolSituations
{
    public static IEnumerable<Situation> All =>
    [
        Grpc("A unary gRPC call", "hello; OK ; length=5", grpc => UnaryAsync(grpc, "hello")),
        Grpc("A unary gRPC call that fails", "InvalidArgument as asked; length=4", grpc => UnaryAsync(grpc, "fail")),
        Grpc("A gRPC server stream", "a,b,c; OK", grpc => DownloadAsync(grpc, "a b c")),
        Grpc("A gRPC server stream that fails halfway", "a,b; InvalidArgument as asked", grpc => DownloadAsync(grpc, "a b fail")),
        Grpc("A gRPC client stream of 32 MB", $"{32 << 20}; OK", async grpc =>
        {
            using var call = grpc.AsyncClientStreamingCall(Texts.Upload, null, default);
            string megabyte = new('a', 1 << 20);
            for (int i = 0; i < 32; i++)
            {
                await call.RequestStream.WriteAsync(megabyte);
            }

            await call.RequestStream.CompleteAsync();
            return Describe([await call], call.GetStatus(), call.GetTrailers());
        }),
        Grpc("A gRPC client stream that is refused before its end", "InvalidArgument as asked", async grpc =>
        {
            using var call = grpc.AsyncClientStreamingCall(Texts.Upload, null, default);
            await call.RequestStream.WriteAsync("fail");
            await Assert.ThrowsAsync<RpcException>(() => call.ResponseAsync);
            return Describe([], call.GetStatus(), call.GetTrailers());
        }),
        Grpc("A gRPC conversation", "A,B; OK", ChatAsync) with { Markings = Marking.All & ~Marking.Buffered },
        .. GrpcWeb(GrpcWebMode.GrpcWeb),
        .. GrpcWeb(GrpcWebMode.GrpcWebText),
        new("A conversation over plain HTTP/2", "ping")
        {
            NeedsHttp2 = true,
            Markings = Marking.NoReadAhead,
            Map = app => app.MapPost("/test", context => context.Request.Body.CopyToAsync(context.Response.Body)),
            Send = EchoBeforeTheEndAsync,
        },
        new("A WebSocket", "ping NormalClosure") { Before = app => app.UseWebSockets(), Map = app => app.Map("/test", EchoAsync), Send = PingAsync },
        Hub(HttpTransportType.WebSockets),
        Hub(HttpTransportType.ServerSentEvents),
        Hub(HttpTransportType.LongPolling),
    ];

    private static Situation Grpc(string name, string expected, Func<CallInvoker, Task<string>> call) => new(name, expected)
    {
        NeedsHttp2 = true,
        Build = builder => builder.Services.AddGrpc(),
        Map = app => app.MapGrpcService<Texts.Service>(),
        Send = client => call(Texts.Over(client)),
    };

    private static Situation[] GrpcWeb(GrpcWebMode mode) => new Situation($"A server stream over {mode}", "a,bb,c; OK")
    {
        Build = builder => builder.Services.AddGrpc(),
        Map = app => app.MapGrpcService<Texts.Service>().EnableGrpcWeb(),
        Send = async client =>
        {
            using var handler = new GrpcWebHandler(mode, new SocketsHttpHandler { UseProxy = false });
            using var channel = GrpcChannel.ForAddress(client.BaseAddress, new()
            {
                HttpHandler = handler,
                HttpVersion = client.DefaultRequestVersion,
                HttpVersionPolicy = HttpVersionPolicy.RequestVersionExact,
            });
            string word = new('a', 100_000);
            return (await DownloadAsync(channel.CreateCallInvoker(), $"{word} bb c")).Replace(word, "a", StringComparison.Ordinal);
        },
    }.OnBothSides(app => app.UseGrpcWeb());

    private static Situation Hub(HttpTransportType transport) => new($"SignalR over {transport}", "hello")
    {
        Build = builder => builder.Services.AddSignalR(),
        Map = app => app.MapHub<Hubs.EchoHub>("/hub"),
        Send = async client =>
        {
            await using var hub = await Hubs.ConnectAsync(client, transport);
            return await hub.InvokeAsync<string>("Echo", "hello");
        },
    };

    private static string Describe(IEnumerable<string> messages, Status status, Metadata trailers)
    {
        // An answer that is nothing but a status has its headers among its trailers.
        var lasting = trailers.Where(t => t.Key is not ("date" or "server" or "content-length")).Select(t => $"{t.Key}={t.Value}");
        return $"{string.Join(',', messages)}; {status.StatusCode} {status.Detail}; {string.Join(',', lasting)}";
    }

    private static async Task<string> UnaryAsync(CallInvoker grpc, string text)
    {
        using var call = grpc.AsyncUnaryCall(Texts.Unary, null, default, text);
        await ((Task)call.ResponseAsync).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Describe(call.ResponseAsync.IsCompletedSuccessfully ? [await call] : [], call.GetStatus(), call.GetTrailers());
    }

    private static async Task<string> DownloadAsync(CallInvoker grpc, string text)
    {
        using var call = grpc.AsyncServerStreamingCall(Texts.Download, null, default, text);
        List<string> words = [];
        await Record.ExceptionAsync(async () =>
        {
            await foreach (string word in call.ResponseStream.ReadAllAsync())
            {
                words.Add(word);
            }
        });
        return Describe(words, call.GetStatus(), call.GetTrailers());
    }

    private static async Task<string> ChatAsync(CallInvoker grpc)
    {
        using var call = grpc.AsyncDuplexStreamingCall(Texts.Chat, null, default);
        List<string> answers = [];
        foreach (string text in new[] { "a", "b" })
        {
            await call.RequestStream.WriteAsync(text);
            await call.ResponseStream.MoveNext();
            answers.Add(call.ResponseStream.Current);
        }

        await call.RequestStream.CompleteAsync();
        Assert.False(await call.ResponseStream.MoveNext());
        return Describe(answers, call.GetStatus(), call.GetTrailers());
    }

    private static async Task<string> EchoBeforeTheEndAsync(HttpClient client)
    {
        var heard = new TaskCompletionSource();
        using var request = Exchange.Request(client, HttpMethod.Post, "/test", new WrittenContent(async stream =>
        {
            await stream.WriteAsync("ping"u8.ToArray());
            await stream.FlushAsync();
            await heard.Task;
        }));
        using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        var body = await response.Content.ReadAsStreamAsync();
        byte[] echo = new byte[4];
        await body.ReadExactlyAsync(echo);
        heard.SetResult();
        await body.CopyToAsync(Stream.Null);
        return Encoding.ASCII.GetString(echo);
    }

    private static async Task EchoAsync(HttpContext context)
    {
        using var socket = await context.WebSockets.AcceptWebSocketAsync();
        byte[] message = new byte[16];
        var received = await socket.ReceiveAsync(message, context.RequestAborted);
        await socket.SendAsync(message[..received.Count], WebSocketMessageType.Text, endOfMessage: true, context.RequestAborted);
        await socket.ReceiveAsync(message, context.RequestAborted);
        await socket.CloseAsync(WebSocketCloseStatus.NormalClosure, null, context.RequestAborted);
    }

    private static async Task<string> PingAsync(HttpClient client)
    {
        using var socket = await WebSockets.ConnectAsync(client, "/test");
        await socket.SendAsync("ping"u8.ToArray(), WebSocketMessageType.Text, endOfMessage: true, default);
        byte[] echo = new byte[4];
        await socket.ReceiveAsync(echo, default);
        await socket.CloseAsync(WebSocketCloseStatus.NormalClosure, null, default);
        return $"{Encoding.ASCII.GetString(echo)} {socket.CloseStatus}";
    }
}
