using System.Buffers;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Waitwise.AspNetCore.Requests;
using Waitwise.AspNetCore.Tests.Requests.Parity;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class ReadAheadTests
{
    private const int Half = 12 << 20;

    private readonly TaskCompletionSource _halfSent = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _resume = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Half of the body is more than sockets and the server will hold, so by the time it is sent the middleware is reading.
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task A_large_upload_that_pauses_holds_no_worker_with_or_without_a_temporary_folder(bool isHttp2, bool hasFolder)
    {
        var folder = Directory.CreateTempSubdirectory();
        await using var site = await StartAsync(new() { TemporaryFolder = hasFolder ? folder.FullName : Folders.Missing });
        byte[] body = Exchange.Noise(2 * Half);
        var response = (isHttp2 ? site.Http2 : site.Client).PostAsync("/test", Pausing(body));
        await _halfSent.Task.WaitAsync(Patience.Limit);

        Assert.Equal((0, hasFolder ? 1 : 0), (site["slow"].Accepted, folder.GetFiles().Length));
        Assert.True(OperatingSystem.IsWindows() || folder.GetFiles().All(file => file.UnixFileMode == (UnixFileMode.UserRead | UnixFileMode.UserWrite)));
        _resume.SetResult();

        Assert.Equal(Exchange.Digest(body), await (await response).Content.ReadAsStringAsync());
        await Patience.UntilAsync(() => folder.GetFiles().Length == 0);
        folder.Delete();
    }

    [Theory]
    [InlineData("off")]
    [InlineData("longer than MaxReadAhead")]
    [InlineData("no room")]
    public async Task An_upload_that_was_not_read_ahead_and_pauses_loses_its_worker_and_still_succeeds(string why)
    {
        await using var site = await StartAsync(why switch
        {
            "off" => new() { MaxReadAhead = 0 },
            "no room" => new() { TemporaryFolder = Folders.Missing, SharedMemory = 100_000 },
            _ => new() { MaxReadAhead = 100_000 },
        });
        byte[] body = Exchange.Noise(1 << 20);
        var response = site.Client.PostAsync("/test", Pausing(body));
        await Patience.UntilAsync(() => site["slow"].Running == 1);

        await Patience.UntilAsync(() =>
        {
            site.Clock.Advance(TimeSpan.FromSeconds(1));
            return site["slow"].Running == 0;
        });
        _resume.SetResult();

        Assert.Equal(Exchange.Digest(body), await (await response).Content.ReadAsStringAsync());
        Assert.DoesNotContain(site.Log, record => record.Level >= LogLevel.Warning);
    }

    [Fact]
    public async Task Shared_memory_comes_back_when_a_request_ends()
    {
        var space = new SpoolSpace(Folders.Missing, memory: 200_000, NullLogger.Instance);
        var bytes = new ReadOnlySequence<byte>(new byte[150_000]);
        using var first = new Spool(space);
        using var second = new Spool(space);

        Assert.Equal((true, false), (await first.TryAppendAsync(bytes), await second.TryAppendAsync(bytes)));
        first.Dispose();
        Assert.True(await second.TryAppendAsync(bytes));
    }

    [Fact]
    public async Task An_upload_that_is_reset_over_HTTP_2_never_becomes_a_job_or_an_error()
    {
        await using var site = await StartAsync(new());
        using var impatient = new CancellationTokenSource();
        var response = site.Http2.PostAsync("/test", Pausing(new byte[2 * Half]), impatient.Token);
        await _halfSent.Task.WaitAsync(Patience.Limit);

        await impatient.CancelAsync();
        _resume.SetResult();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => response);
        await site.App.StopAsync();

        Assert.Equal(0, site["slow"].Accepted);
        Assert.Empty(site.Errors);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(200_000)]
    public async Task A_body_that_was_received_whole_can_be_rewound_and_read_synchronously(int size)
    {
        await using var site = await Site.StartAsync(app => ((WebApplication)app.UseWaitwise()).MapPost("/test", async (HttpRequest request) =>
        {
            await request.Body.CopyToAsync(Stream.Null);
            request.Body.Seek(1 - size, SeekOrigin.End);
            byte[] rest = new byte[request.Body.Length - 1];
            request.Body.ReadExactly(rest, 0, rest.Length);
            return Exchange.Digest(rest);
        }).WithJobClass("slow"));

        var response = await site.Client.PostAsync("/test", Exchange.Unsized(size));

        Assert.Equal(Exchange.Digest(Exchange.Noise(size)[1..]), await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_gRPC_content_type_buys_an_ordinary_endpoint_no_exemption()
    {
        await using var site = await StartAsync(new());
        var content = Pausing(new byte[2 * Half]);
        content.Headers.ContentType = new("application/grpc");
        var response = site.Http2.PostAsync("/test", content);
        await _halfSent.Task.WaitAsync(Patience.Limit);

        Assert.Equal(0, site["slow"].Accepted);
        _resume.SetResult();
        await response;
    }

    [Fact]
    public async Task Uploads_that_are_abandoned_at_any_moment_leak_no_worker_and_no_file_and_corrupt_no_other()
    {
        var folder = Directory.CreateTempSubdirectory();
        await using var site = await Site.StartAsync(app =>
        {
            app.UseWaitwise(new RequestSchedulingOptions { TemporaryFolder = folder.FullName });
            static Task EchoAsync(HttpContext context) => context.Request.Body.CopyToAsync(context.Response.Body, context.RequestAborted);
            app.MapPost("/0", EchoAsync).WithJobClass("slow");
            app.MapPost("/1", EchoAsync).WithJobClass("slow", bufferResponse: true);
            app.MapPost("/2", EchoAsync).WithJobClass("slow", mark => mark.StreamResponse = true);
        });

        await Parallel.ForAsync(0, 240, new ParallelOptions { MaxDegreeOfParallelism = 12 }, async (i, _) =>
        {
            var random = new Random(i);
            var client = random.Next(2) == 0 ? site.Client : site.Http2;
            byte[] body = Exchange.Noise(random.Next(1, 300_000));
            using var patience = new CancellationTokenSource(i % 2 == 0 ? Timeout.Infinite : random.Next(20));
            try
            {
                var response = await client.PostAsync($"/{random.Next(3)}", new ByteArrayContent(body), patience.Token);
                Assert.Equal(Exchange.Digest(body), Exchange.Digest(await response.Content.ReadAsByteArrayAsync(CancellationToken.None)));
            }
            catch (OperationCanceledException) when (patience.IsCancellationRequested)
            {
                // This client has given up, as it was meant to.
            }
        });
        await site.App.StopAsync();

        Assert.Equal((0, 0, 0, 0), (site["slow"].Waiting, site["slow"].Running, site["slow"].Failed, folder.GetFiles().Length));
        Assert.Empty(site.Errors);
        folder.Delete();
    }

    private static Task<Site> StartAsync(RequestSchedulingOptions options) => Site.StartAsync(app =>
    {
        app.UseWaitwise(options);
        app.MapPost("/test", (HttpRequest request) => Exchange.DigestAsync(request.Body)).WithJobClass("slow");
    });

    private WrittenContent Pausing(byte[] body) => new(async stream =>
    {
        await stream.WriteAsync(body.AsMemory(0, body.Length / 2));
        await stream.FlushAsync();
        _halfSent.SetResult();
        await _resume.Task;
        await stream.WriteAsync(body.AsMemory(body.Length / 2));
    });
}
