using Grpc.Core;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.SignalR.Client;
using Microsoft.Extensions.Logging;
using Waitwise.AspNetCore.Tests.Requests.Parity;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class ConversationTests
{
    [Fact]
    public async Task gRPC_streams_outlast_the_servers_minimum_data_rate_whether_they_run_or_wait()
    {
        await using var site = await StartGrpcAsync();
        var grpc = Texts.Over(site.Http2);
        AsyncClientStreamingCall<string, string>[] calls = [Upload(grpc), Upload(grpc)];
        await Task.WhenAll(calls.Select(call => call.RequestStream.WriteAsync("ab")));
        await Patience.UntilAsync(() => site["slow"] is { Running: 1, Waiting: 1 });

        // The pause has been long enough once the server has given up on an ordinary upload that began after it.
        await using var ordinary = await site.SendRawAsync(
            "POST /ordinary HTTP/1.1\r\nHost: test\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n[");
        Assert.StartsWith("HTTP/1.1 408", await new StreamReader(ordinary).ReadLineAsync(), StringComparison.Ordinal);

        Assert.Equal(["3", "3"], await Task.WhenAll(calls.Select(call => FinishAsync(call, "c", count: 1))));
        Assert.DoesNotContain(site.Log, record => record.Level >= LogLevel.Warning);
    }

    // The fake clock stands still, so no worker is taken back to break a deadlock.
    [Fact]
    public async Task Large_gRPC_streams_that_wait_do_not_stall_their_connection()
    {
        await using var site = await StartGrpcAsync();
        var worker = await site.HoldWorkerAsync();
        var grpc = Texts.Over(site.Http2);
        var calls = Enumerable.Range(0, 2).Select(_ => FinishAsync(Upload(grpc), new string('a', 1 << 20), count: 32)).ToList();
        await Patience.UntilAsync(() => site["slow"].Waiting == 2);

        var unmarked = await site.Http2.PostAsync("/unmarked", Exchange.Sized(4 << 20));
        worker.SetResult();

        Assert.Equal(HttpStatusCode.OK, unmarked.StatusCode);
        Assert.All(await Task.WhenAll(calls), count => Assert.Equal($"{32 << 20}", count));
    }

    [Fact]
    public async Task A_gRPC_stream_that_falls_silent_gives_its_worker_to_the_next_call()
    {
        await using var site = await StartGrpcAsync();
        var grpc = Texts.Over(site.Http2);
        var silent = Upload(grpc);
        await silent.RequestStream.WriteAsync("a");
        await Patience.UntilAsync(() => site["slow"].Running == 1);
        var next = grpc.AsyncUnaryCall(Texts.Unary, null, default, "next").ResponseAsync;

        await Patience.UntilAsync(() =>
        {
            site.Clock.Advance(TimeSpan.FromSeconds(1));
            return next.IsCompleted;
        });

        Assert.Equal(("next", "2"), (await next, await FinishAsync(silent, "b", count: 1)));
    }

    [Fact]
    public async Task A_gRPC_call_that_is_refused_or_expires_is_unavailable()
    {
        await using var site = await StartGrpcAsync(options =>
        {
            options.Classes["slow"].Capacity = 1;
            options.Classes["slow"].MaxWait = TimeSpan.FromSeconds(2);
        });
        await site.HoldWorkerAsync();
        var grpc = Texts.Over(site.Http2);
        var expiring = Upload(grpc);
        await expiring.RequestStream.WriteAsync("a");
        await Patience.UntilAsync(() => site["slow"].Waiting == 1);

        var refused = await Assert.ThrowsAsync<RpcException>(() => grpc.AsyncUnaryCall(Texts.Unary, null, default, "").ResponseAsync);
        await Patience.UntilAsync(() =>
        {
            site.Clock.Advance(TimeSpan.FromSeconds(2));
            return expiring.ResponseAsync.IsCompleted;
        });

        Assert.Equal((StatusCode.Unavailable, StatusCode.Unavailable), (refused.StatusCode, expiring.GetStatus().StatusCode));
        Assert.Empty(site.Errors);
    }

    [Theory]
    [InlineData(HttpTransportType.LongPolling)]
    [InlineData(HttpTransportType.ServerSentEvents)]
    [InlineData(HttpTransportType.WebSockets)]
    public async Task A_classifier_schedules_no_hub(HttpTransportType transport)
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise(_ => "slow")).MapHub<Hubs.EchoHub>("/hub"),
            build: builder => builder.Services.AddSignalR());
        await using var hub = await Hubs.ConnectAsync(site.Client, transport);

        Assert.Equal("hello", await hub.InvokeAsync<string>("Echo", "hello"));
        await site.Client.GetStringAsync("/fast/other");
        Assert.Equal(0, site["slow"].Accepted);
    }

    [Fact]
    public async Task A_classifier_schedules_no_connection_handler()
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise(_ => "slow")).MapConnections("/raw", connection => connection.Run(_ => Task.CompletedTask)),
            build: builder => builder.Services.AddConnections());

        Assert.Equal(HttpStatusCode.OK, (await site.Client.PostAsync("/raw/negotiate", null)).StatusCode);
        Assert.Equal("Connection ID required", await (await site.Client.GetAsync("/raw")).Content.ReadAsStringAsync());
        Assert.Equal(0, site["slow"].Accepted);
    }

    private static AsyncClientStreamingCall<string, string> Upload(CallInvoker grpc) => grpc.AsyncClientStreamingCall(Texts.Upload, null, default);

    private static async Task<string> FinishAsync(AsyncClientStreamingCall<string, string> call, string text, int count)
    {
        for (int i = 0; i < count; i++)
        {
            await call.RequestStream.WriteAsync(text).WaitAsync(Patience.Limit);
        }

        await call.RequestStream.CompleteAsync();
        return await call.ResponseAsync.WaitAsync(Patience.Limit);
    }

    private static Task<Site> StartGrpcAsync(Action<WaitwiseOptions>? options = null) => Site.StartAsync(
        app =>
        {
            app.UseWaitwise();
            app.MapGrpcService<Texts.Service>().WithJobClass("slow");
            app.MapPost("/ordinary", (int[] numbers) => numbers.Sum());
            app.MapPost("/unmarked", (HttpRequest request) => Exchange.DigestAsync(request.Body));
        },
        options,
        builder =>
        {
            builder.Services.AddGrpc();
            builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MinRequestBodyDataRate = new MinDataRate(240, TimeSpan.FromSeconds(2)));
        });
}
