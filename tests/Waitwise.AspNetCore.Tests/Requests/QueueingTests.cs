namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class QueueingTests
{
    [Fact]
    public async Task Marked_requests_run_in_the_dispatchers_order_while_others_pass_through()
    {
        await using var site = await Site.StartAsync(app => app.UseWaitwise().UseWaitwise());
        var worker = await site.HoldWorkerAsync();
        Task<HttpResponseMessage>[] waiting = [await site.QueueAsync("slow", "a"), await site.QueueAsync("fast", "b"), await site.QueueAsync("fast", "c")];

        Assert.Equal(HttpStatusCode.NotFound, (await site.Client.GetAsync("/unmarked")).StatusCode);
        Assert.Empty(site.Ran);
        worker.SetResult();

        Assert.All(await Task.WhenAll(waiting), response => Assert.Equal(HttpStatusCode.OK, response.StatusCode));
        Assert.Equal(["b", "c", "a"], site.Ran);
        Assert.Equal(2, site["fast"].Completed);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(6.5, 7)]
    [InlineData(500, 60)]
    public async Task A_full_class_answers_503_with_about_the_age_of_its_queue_as_Retry_After(double age, int retryAfter)
    {
        await using var site = await Site.StartAsync(options: options => options.Classes["fast"].Capacity = 1);
        await site.HoldWorkerAsync();
        await site.QueueAsync("fast", "a");
        site.Clock.Advance(TimeSpan.FromSeconds(age));

        var response = await site.Client.GetAsync("/fast/b");

        Assert.Equal((HttpStatusCode.ServiceUnavailable, TimeSpan.FromSeconds(retryAfter)), (response.StatusCode, response.Headers.RetryAfter.Delta));
        Assert.Equal((1, 1), (site["fast"].Rejected, site["fast"].Waiting));
    }

    [Fact]
    public async Task An_expired_request_answers_503_and_its_error_page_does_not_queue_again()
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                app.UseStatusCodePagesWithReExecute("/sorry").UseWaitwise(_ => "slow");
                app.MapGet("/sorry", () => "Try later");
            },
            options => options.Classes["fast"].MaxWait = TimeSpan.FromSeconds(2));
        await site.HoldWorkerAsync();
        var waiting = await site.QueueAsync("fast", "a");

        // A request is counted just before its expiry timer is set, and a timer set after the clock has moved needs it to move again.
        await Patience.UntilAsync(() =>
        {
            site.Clock.Advance(TimeSpan.FromSeconds(2));
            return site["fast"].Expired == 1;
        });

        var response = await waiting;
        Assert.Equal((HttpStatusCode.ServiceUnavailable, "Try later"), (response.StatusCode, await response.Content.ReadAsStringAsync()));
        Assert.NotNull(response.Headers.RetryAfter);
        Assert.Empty(site.Ran);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_request_timeout_that_fires_in_the_queue_answers_as_its_policy_says(bool isHttp2)
    {
        await using var site = await Site.StartAsync(
            app => app.UseRequestTimeouts().UseWaitwise(),
            build: builder => builder.Services.AddRequestTimeouts(options => options.DefaultPolicy = new() { Timeout = TimeSpan.FromMilliseconds(50) }));
        await site.HoldWorkerAsync();

        var response = await (isHttp2 ? site.Http2 : site.Client).GetAsync("/fast/a");

        Assert.Equal((HttpStatusCode.GatewayTimeout, 0), (response.StatusCode, site["fast"].Waiting));
        Assert.Empty(site.Ran);
        Assert.Empty(site.Errors);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_full_class_answers_503_before_it_asks_for_the_body(bool isHttp2)
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise()).MapPost("/test", () => "").WithJobClass("FAST"),
            options => options.Classes["fast"].Capacity = 1);
        await site.HoldWorkerAsync();
        await site.QueueAsync("fast", "a");
        site.Clock.Advance(TimeSpan.FromSeconds(7));
        var server = isHttp2 ? site.Http2 : site.Client;
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = Patience.Limit });
        bool isSent = false;
        using var request = Parity.Exchange.Request(server, HttpMethod.Post, $"{server.BaseAddress}test", new WrittenContent(
            stream =>
            {
                isSent = true;
                return stream.WriteAsync(new byte[20 << 20]).AsTask();
            },
            declaredLength: 20 << 20));
        request.Headers.ExpectContinue = true;

        var response = await client.SendAsync(request);

        Assert.Equal((HttpStatusCode.ServiceUnavailable, TimeSpan.FromSeconds(7)), (response.StatusCode, response.Headers.RetryAfter.Delta));
        Assert.Equal((false, 1), (isSent, site["fast"].Rejected));
    }

    [Fact]
    public async Task A_client_that_disconnects_leaves_the_queue_and_its_endpoint_never_runs()
    {
        await using var site = await Site.StartAsync(options: options => options.Classes["fast"].Capacity = 1);
        var worker = await site.HoldWorkerAsync();
        using var impatient = new CancellationTokenSource();
        await site.QueueAsync("fast", "gone", impatient.Token);

        await impatient.CancelAsync();
        await Patience.UntilAsync(() => site["fast"].Cancelled == 1);
        var next = await site.QueueAsync("fast", "next");
        worker.SetResult();
        await next;

        Assert.Equal(["next"], site.Ran);
        Assert.Empty(site.Errors);
    }

    [Fact]
    public async Task A_dispatcher_that_stops_answers_503_to_waiting_and_new_requests()
    {
        await using var site = await Site.StartAsync();
        await site.HoldWorkerAsync();
        var waiting = await site.QueueAsync("fast", "a");

        ((IDisposable)site.Jobs).Dispose();

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await waiting).StatusCode);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await site.Client.GetAsync("/fast/b")).StatusCode);
        Assert.Empty(site.Ran);
    }

    [Fact]
    public async Task A_host_that_stops_gracefully_serves_the_requests_that_wait()
    {
        await using var site = await Site.StartAsync();
        var worker = await site.HoldWorkerAsync();
        var waiting = await site.QueueAsync("fast", "a");

        var stopping = site.App.StopAsync();
        worker.SetResult();

        Assert.Equal(HttpStatusCode.OK, (await waiting).StatusCode);
        await stopping;
    }

    [Fact]
    public async Task Clients_that_give_up_at_any_moment_never_overlap_endpoints_or_leak_a_worker()
    {
        int inside = 0, overlaps = 0;
        await using var site = await Site.StartAsync(app =>
        {
            app.UseWaitwise();
            app.MapGet("/work", async () =>
            {
                Interlocked.Add(ref overlaps, Interlocked.Increment(ref inside) - 1);
                await Task.Yield();
                Interlocked.Decrement(ref inside);
            }).WithJobClass("fast");
        });

        await Parallel.ForAsync(0, 400, new ParallelOptions { MaxDegreeOfParallelism = 16 }, async (i, token) =>
        {
            await using var client = await site.SendRawAsync("GET /work HTTP/1.1\r\nHost: test\r\n\r\n");
            await (i % 4 == 0 ? client.ReadExactlyAsync(new byte[1], token).AsTask() : Task.Delay(i % 3, token));
        });
        await site.Client.GetAsync("/slow/last");

        await Patience.UntilAsync(() => site["fast"] is { Waiting: 0, Running: 0 });
        Assert.Equal((0, 0), (overlaps, site["fast"].Failed));
        Assert.InRange(site["fast"].Completed, 100, 400);
        Assert.Empty(site.Errors);
    }
}
