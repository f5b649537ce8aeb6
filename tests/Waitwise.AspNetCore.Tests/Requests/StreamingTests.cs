using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Waitwise.AspNetCore.Requests;
using Waitwise.AspNetCore.Tests.Requests.Parity;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class StreamingTests
{
    private readonly Channel<string> _tokens = Channel.CreateUnbounded<string>();
    private int _generators;

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task Six_clients_of_one_worker_get_their_streams_one_at_a_time_and_as_they_are_written(bool isHttp2, bool isEventStream)
    {
        await using var site = await StartAsync((CancellationToken token) =>
            isEventStream ? Results.ServerSentEvents(GenerateAsync(token)) : Results.Ok(GenerateAsync(token)));
        var client = isHttp2 ? site.Http2 : site.Client;
        var waiting = Enumerable.Range(0, 6).Select(_ => client.GetStreamAsync("/test")).ToList();
        await Patience.UntilAsync(() => site["slow"].Accepted == 6);

        for (int served = 1; served <= 6; served++)
        {
            _tokens.Writer.TryWrite("word");
            var started = await Task.WhenAny(waiting).WaitAsync(Patience.Limit);
            waiting.Remove(started);
            using var reader = new StreamReader(await started);
            await ReadUntilAsync(reader, "word");

            Assert.Equal((served, 1, 6 - served), (_generators, site["slow"].Running, site["slow"].Waiting));
            _tokens.Writer.TryWrite("end");
            await reader.ReadToEndAsync().WaitAsync(Patience.Limit);
        }

        Assert.Equal(6, site["slow"].Completed);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_client_that_stops_reading_is_cut_off_even_if_the_endpoint_ignores_its_token(bool isHttp2)
    {
        await using var site = await StartAsync(async (HttpResponse response) =>
        {
            while (true)
            {
                await response.Body.WriteAsync(new byte[64 << 10]);
            }
        });
        var client = isHttp2 ? site.Http2 : site.Client;
        var unread = await client.GetStreamAsync("/test");

        await Patience.UntilAsync(() =>
        {
            site.Clock.Advance(TimeSpan.FromSeconds(1));
            return site["slow"].Cancelled == 1;
        });

        await client.GetStringAsync("/fast/other");
        await Assert.ThrowsAnyAsync<IOException>(() => unread.CopyToAsync(Stream.Null));
        Assert.Contains("MaxClientWait", Assert.Single(site.Log, record => record.Level >= LogLevel.Warning).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_stream_that_RunTimeout_cuts_short_is_broken_off_instead_of_ending_as_if_whole()
    {
        await using var site = await StartAsync(GenerateAsync, options => options.Classes["slow"].RunTimeout = TimeSpan.FromSeconds(30));
        _tokens.Writer.TryWrite("word");
        using var reader = new StreamReader(await site.Client.GetStreamAsync("/test"));
        await ReadUntilAsync(reader, "word");

        site.Clock.Advance(TimeSpan.FromSeconds(30));

        await Assert.ThrowsAnyAsync<IOException>(reader.ReadToEndAsync);
        Assert.Equal(1, site["slow"].Failed);
        Assert.Empty(site.Errors);
    }

    [Fact]
    public async Task A_client_that_leaves_a_stream_frees_its_worker()
    {
        await using var site = await StartAsync(GenerateAsync);
        _tokens.Writer.TryWrite("word");
        using (var reader = new StreamReader(await site.Http2.GetStreamAsync("/test")))
        {
            await ReadUntilAsync(reader, "word");
        }

        await site.Client.GetStringAsync("/fast/other");

        Assert.Equal(0, site["slow"].Running);
        Assert.Empty(site.Errors);
    }

    [Theory]
    [InlineData(4.9, 0, 1, false)]
    [InlineData(5.1, 0, 1, true)]
    [InlineData(5.1, 100, 1, true)]
    [InlineData(2, 0, 3, true)]
    [InlineData(2, 1, 3, false)]
    [InlineData(2, 1, 5, true)]
    [InlineData(1, 1, 100, false)]
    public async Task Waits_for_a_client_add_up_and_the_time_between_them_is_credited(double wait, double work, int writes, bool isCutOff)
    {
        await using var site = await Site.StartAsync();
        var mark = new JobClassAttribute("slow") { StreamResponse = true };
        var job = new RequestJob(new DefaultHttpContext(), mark, TimeSpan.FromSeconds(5), site.Clock, site.App.Logger);
        using var lease = await site.Jobs.AcquireAsync("slow");
        job.Start(lease);

        // Off the test's synchronization context, all that the clock sets off has run by the time it returns.
        await Task.Run(async () =>
        {
            for (int i = 0; i < writes && !job.IsClientCutOff; i++)
            {
                site.Clock.Advance(TimeSpan.FromSeconds(work));
                var client = new TaskCompletionSource<bool>();
                var write = job.WriteToClientAsync(new ValueTask<bool>(client.Task)).AsTask();
                site.Clock.Advance(TimeSpan.FromSeconds(wait));
                client.SetResult(true);
                await ((Task)write).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        });

        Assert.Equal(isCutOff, job.IsClientCutOff);
    }

    [Fact]
    public async Task A_buffered_response_with_no_room_anywhere_still_arrives_whole_and_a_slow_reader_loses_the_worker()
    {
        byte[] body = Exchange.Noise(2 << 20);
        await using var site = await Site.StartAsync(app =>
        {
            app.UseWaitwise(new RequestSchedulingOptions { TemporaryFolder = Folders.Missing, SharedMemory = 100_000 });
            app.MapGet("/test", async context =>
            {
                foreach (byte[] chunk in body.Chunk(10_000))
                {
                    await context.Response.Body.WriteAsync(chunk);
                }
            }).WithJobClass("slow", bufferResponse: true);
        });
        var unread = await site.Http2.GetStreamAsync("/test");

        await Patience.UntilAsync(() =>
        {
            site.Clock.Advance(TimeSpan.FromSeconds(1));
            return site["slow"].Completed == 1;
        });

        Assert.Equal(Exchange.Digest(body), await Exchange.DigestAsync(unread));
    }

    private static async Task ReadUntilAsync(StreamReader reader, string wanted)
    {
        char[] buffer = new char[64];
        for (string text = ""; !text.Contains(wanted, StringComparison.Ordinal);)
        {
            int count = await reader.ReadAsync(buffer).AsTask().WaitAsync(Patience.Limit);
            Assert.True(count > 0, $"The stream ended after: {text}");
            text += new string(buffer, 0, count);
        }
    }

    private static Task<Site> StartAsync(Delegate endpoint, Action<WaitwiseOptions>? options = null) => Site.StartAsync(
        app => ((WebApplication)app.UseWaitwise()).MapGet("/test", endpoint).WithJobClass("slow", mark => mark.StreamResponse = true),
        options);

    private async IAsyncEnumerable<string> GenerateAsync([EnumeratorCancellation] CancellationToken token)
    {
        Interlocked.Increment(ref _generators);
        while (await _tokens.Reader.ReadAsync(token) is not "end" and var word)
        {
            yield return word;
        }
    }
}
