using System.Net.WebSockets;
using System.Text;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class SlowClientTests
{
    // Far more than the server and the kernel will buffer for a client that does not read.
    private const int Huge = 16 << 20;

    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact]
    public async Task An_upload_joins_the_queue_only_when_it_is_complete()
    {
        await using var site = await StartAsync(app => app.MapPost("/test", (int[] numbers) => $"sum {numbers.Sum()} as {Site.CurrentClass()}"));
        await using var uploader = await site.SendRawAsync(
            "POST /test HTTP/1.1\r\nHost: test\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Type: application/json\r\nContent-Length: 7\r\n\r\n");
        using var answer = new StreamReader(uploader);
        Assert.Equal("HTTP/1.1 100 Continue", await answer.ReadLineAsync());
        await uploader.WriteAsync("[1,2"u8.ToArray());

        await site.Client.GetStringAsync("/fast/other");
        Assert.Equal(0, site["slow"].Accepted);

        await uploader.WriteAsync(",4]"u8.ToArray());
        Assert.Contains("sum 7 as slow", await answer.ReadToEndAsync().WaitAsync(Patience.Limit), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_large_upload_arrives_intact_and_one_over_the_endpoints_limit_gets_413()
    {
        await using var site = await StartAsync(app =>
            app.MapPost("/test", [RequestSizeLimit(1 << 20)] (HttpContext context) => context.Request.BodyReader.CopyToAsync(context.Response.Body)));
        byte[] body = new byte[1 << 20];
        new Random(1).NextBytes(body);

        var echo = await site.Client.PostAsync("/test", new ByteArrayContent(body));
        await using var tooLarge = await site.SendRawAsync($"POST /test HTTP/1.1\r\nHost: test\r\nContent-Length: {body.Length + 1}\r\n\r\n");

        Assert.Equal(body, await echo.Content.ReadAsByteArrayAsync());
        Assert.StartsWith("HTTP/1.1 413", await new StreamReader(tooLarge).ReadLineAsync(), StringComparison.Ordinal);
        Assert.Equal(1, site["slow"].Completed);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_upload_that_is_broken_off_never_becomes_a_job_or_an_error(bool isReset)
    {
        await using var site = await StartAsync(app => app.MapPost("/test", () => ""));
        await using (var uploader = await site.SendRawAsync("POST /test HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\nContent-Length: 7\r\n\r\n"))
        {
            Assert.Equal("HTTP/1.1 100 Continue", await new StreamReader(uploader).ReadLineAsync());
            if (isReset)
            {
                uploader.Socket.Close(timeout: 0);
            }
        }

        await site.App.StopAsync();

        Assert.Equal(0, site["slow"].Accepted);
        Assert.Empty(site.Errors);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public async Task A_client_that_does_not_read_holds_no_worker(bool isBuffered, bool isSynchronous)
    {
        bool isWritten = false;
        await using var site = await StartAsync(app => app.MapGet("/test", async context =>
        {
            context.Features.Get<IHttpBodyControlFeature>().AllowSynchronousIO = true;
            _reached.SetResult();
            if (isSynchronous)
            {
                context.Response.Body.Write(new byte[Huge]);
            }
            else
            {
                await context.Response.Body.WriteAsync(new byte[Huge]);
            }

            isWritten = true;
        }).WithJobClass("slow", isBuffered));
        await using var reader = await site.SendRawAsync("GET /test HTTP/1.1\r\nHost: test\r\n\r\n");
        await _reached.Task.WaitAsync(Patience.Limit);

        await site.Client.GetStringAsync("/fast/other");

        Assert.Equal((1, isBuffered), (site["slow"].Completed, isWritten));
    }

    [Theory]
    [InlineData(false, "slow,none")]
    [InlineData(true, "slow,slow")]
    public async Task Work_done_while_writing_is_part_of_the_job_only_if_the_response_is_buffered(bool isBuffered, string classes)
    {
        await using var site = await StartAsync(app => app.MapGet("/test", async context =>
        {
            await context.Response.WriteAsync($"{Site.CurrentClass()},");
            await context.Response.Body.FlushAsync();

            // This is never flushed: the end of the request must do that.
            Encoding.ASCII.GetBytes(Site.CurrentClass(), context.Response.BodyWriter);
        }).WithJobClass("slow", isBuffered));

        Assert.Equal(classes, await site.Client.GetStringAsync("/test"));
    }

    [Fact]
    public async Task A_buffered_response_that_fails_halfway_sends_none_of_its_body()
    {
        await using var site = await StartAsync(app => app.MapGet("/test", async context =>
        {
            await context.Response.WriteAsync("half");
            throw new FormatException();
        }).WithJobClass("slow", bufferResponse: true));

        var response = await site.Client.GetAsync("/test");

        Assert.Equal((HttpStatusCode.InternalServerError, ""), (response.StatusCode, await response.Content.ReadAsStringAsync()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_open_WebSocket_holds_no_worker(bool isBuffered)
    {
        await using var site = await StartAsync(app => app.Map("/test", async context =>
        {
            using var socket = await context.WebSockets.AcceptWebSocketAsync();
            await socket.ReceiveAsync(new byte[1], context.RequestAborted);
        }).WithJobClass("slow", isBuffered));
        using var client = new ClientWebSocket();
        await client.ConnectAsync(new Uri($"ws://{site.Client.BaseAddress.Authority}/test"), site.Client, default);

        await site.Client.GetStringAsync("/fast/other");

        Assert.Equal((1, WebSocketState.Open), (site["slow"].Completed, client.State));
    }

    private static Task<Site> StartAsync(Action<IEndpointRouteBuilder> map) => Site.StartAsync(app =>
    {
        app.UseWebSockets().UseWaitwise();
        map(app.MapGroup("/").WithJobClass("slow"));
    });
}
