using Microsoft.AspNetCore.Diagnostics;
using Waitwise.Dispatching;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class RunningTests
{
    private readonly TaskCompletionSource _entered = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact]
    public async Task An_endpoints_exception_reaches_outer_middleware_and_fails_the_job()
    {
        await using var site = await StartAsync(string () => throw new FormatException("bad input"));

        var response = await site.Client.GetAsync("/test");

        Assert.Equal((HttpStatusCode.InternalServerError, "bad input"), (response.StatusCode, await response.Content.ReadAsStringAsync()));
        Assert.Equal((1, 0), (site["fast"].Failed, site["fast"].Running));
    }

    [Fact]
    public async Task RunTimeout_cancels_the_requests_token_and_answers_504()
    {
        await using var site = await StartAsync(HangAsync, options => options.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(3));
        var response = site.Client.GetAsync("/test");
        await _entered.Task.WaitAsync(Patience.Limit);

        site.Clock.Advance(TimeSpan.FromSeconds(3));

        Assert.Equal(HttpStatusCode.GatewayTimeout, (await response).StatusCode);
        Assert.Equal(1, site["fast"].Failed);
    }

    [Fact]
    public async Task A_cancellation_that_is_not_the_requests_fails_the_job()
    {
        await using var site = await StartAsync(() => Task.FromCanceled(new CancellationToken(canceled: true)));

        Assert.Equal(HttpStatusCode.InternalServerError, (await site.Client.GetAsync("/test")).StatusCode);
        Assert.Equal((1, 0), (site["fast"].Failed, site["fast"].Cancelled));
    }

    [Fact]
    public async Task RunTimeout_answers_504_even_if_a_later_exception_handler_takes_it_for_a_disconnect()
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                app.UseWaitwise().UseExceptionHandler(errors => errors.Run(context => context.Response.WriteAsync("sorry")));
                app.MapGet("/test", HangAsync).WithJobClass("fast");
            },
            options => options.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(3));
        var response = site.Client.GetAsync("/test");
        await _entered.Task.WaitAsync(Patience.Limit);

        site.Clock.Advance(TimeSpan.FromSeconds(3));

        Assert.Equal(HttpStatusCode.GatewayTimeout, (await response).StatusCode);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(false, 100_000)]
    [InlineData(true, 1)]
    [InlineData(true, 100_000)]
    public async Task A_result_that_RunTimeout_cuts_short_gets_504_and_never_passes_for_a_success(bool isBuffered, int numbers)
    {
        var finish = new TaskCompletionSource<int[]>();
        await using var site = await StartAsync(
            () =>
            {
                _entered.SetResult();
                return finish.Task;
            },
            options => options.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(3),
            isBuffered);
        var response = site.Client.GetAsync("/test");
        await _entered.Task.WaitAsync(Patience.Limit);

        site.Clock.Advance(TimeSpan.FromSeconds(3));
        finish.SetResult(new int[numbers]);

        Assert.Equal(HttpStatusCode.GatewayTimeout, (await response).StatusCode);
        Assert.Equal((0, 1), (site["fast"].Completed, site["fast"].Failed));
    }

    [Theory]
    [InlineData(false, HttpStatusCode.GatewayTimeout)]
    [InlineData(true, HttpStatusCode.ServiceUnavailable)]
    public async Task An_endpoint_that_gives_up_after_releasing_its_worker_is_answered_by_the_cause(bool stops, HttpStatusCode expected)
    {
        await using var site = await StartAsync(
            async (HttpContext context, CancellationToken token) =>
            {
                await HangAsync(token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await context.ReleaseWorkerAsync();
                token.ThrowIfCancellationRequested();
            },
            options => options.Classes["fast"].RunTimeout = TimeSpan.FromSeconds(3));
        var response = site.Client.GetAsync("/test");
        await _entered.Task.WaitAsync(Patience.Limit);

        if (stops)
        {
            await site.App.Services.GetRequiredService<LiveDispatcher>().Lifecycle.StopAsync(new CancellationToken(canceled: true));
        }
        else
        {
            site.Clock.Advance(TimeSpan.FromSeconds(3));
        }

        Assert.Equal(expected, (await response).StatusCode);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_disconnect_cancels_a_running_endpoint_with_or_without_its_worker(bool releases)
    {
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await using var site = await StartAsync(async (HttpContext context, CancellationToken token) =>
        {
            context.Response.OnCompleted(() => Task.FromResult(ended.TrySetResult()));
            await (releases ? context.ReleaseWorkerAsync() : Task.CompletedTask);
            await HangAsync(token);
        });

        await using (await site.SendRawAsync("GET /test HTTP/1.1\r\nHost: test\r\n\r\n"))
        {
            await _entered.Task.WaitAsync(Patience.Limit);
        }

        await ended.Task.WaitAsync(Patience.Limit);
        Assert.Equal(releases ? (1, 0) : (0, 1), (site["fast"].Completed, site["fast"].Cancelled));
        Assert.Empty(site.Errors);
    }

    [Fact]
    public async Task A_request_outlives_a_dispatcher_that_gives_up_on_its_job()
    {
        var finish = new TaskCompletionSource<string>();
        await using var site = await StartAsync(() =>
        {
            _entered.SetResult();
            return finish.Task;
        });
        var response = site.Client.GetStringAsync("/test");
        await _entered.Task.WaitAsync(Patience.Limit);

        ((IDisposable)site.Jobs).Dispose();
        Assert.Equal(1, site["fast"].Cancelled);
        finish.SetResult("still mine");

        Assert.Equal("still mine", await response);
    }

    [Fact]
    public async Task An_endpoint_that_awaits_another_job_gets_an_error_instead_of_a_deadlock()
    {
        await using var site = await StartAsync((IJobDispatcher jobs) => jobs.RunAsync("slow", _ => Task.FromResult("inner")));

        var response = await site.Client.GetAsync("/test");

        Assert.StartsWith("A job cannot", await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_endpoint_may_leave_jobs_behind_and_may_await_one_once_it_has_released_its_worker()
    {
        await using var site = await StartAsync(async (HttpContext context, IJobDispatcher jobs) =>
        {
            await jobs.EnqueueAsync("slow", _ => Task.CompletedTask);
            string before = Site.CurrentClass();
            await context.ReleaseWorkerAsync();
            return $"{before} {Site.CurrentClass()} {await jobs.RunAsync("slow", _ => Task.FromResult(Site.CurrentClass()))}";
        });

        Assert.Equal("fast none slow", await site.Client.GetStringAsync("/test"));
        Assert.Equal((1, 2), (site["fast"].Completed, site["slow"].Completed));
    }

    [Fact]
    public async Task Ambient_values_reach_the_endpoint()
    {
        await using var site = await StartAsync((IHttpContextAccessor accessor) => accessor.HttpContext.Request.Path.Value);

        Assert.Equal("/test", await site.Client.GetStringAsync("/test"));
    }

    private static Task<Site> StartAsync(Delegate endpoint, Action<WaitwiseOptions>? options = null, bool isBuffered = false) => Site.StartAsync(
        app =>
        {
            app.UseExceptionHandler(errors => errors.Run(context =>
                context.Response.WriteAsync(context.Features.Get<IExceptionHandlerFeature>().Error.Message)));
            app.UseWaitwise();
            app.MapGet("/test", endpoint).WithJobClass("fast", isBuffered);
        },
        options,
        builder => builder.Services.AddHttpContextAccessor());

    private Task HangAsync(CancellationToken token)
    {
        _entered.SetResult();
        return Task.Delay(Timeout.Infinite, token);
    }
}
