using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Time.Testing;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class KeyAndDispatcherTests
{
    private static readonly RequestSchedulingOptions ByCustomer = new() { KeySelector = context => context.Request.Query["customer"] };

    [Fact]
    public async Task One_customers_batch_does_not_hold_up_anothers_request()
    {
        await using var site = await Site.StartAsync(app =>
        {
            app.UseWaitwise(ByCustomer).Use((context, next) =>
            {
                // Keys share run time, so jobs have to take some.
                ((FakeTimeProvider)app.Services.GetRequiredService<TimeProvider>()).Advance(TimeSpan.FromSeconds(1));
                return next(context);
            });
        });
        var worker = await site.HoldWorkerAsync();
        List<Task> waiting = [];
        foreach (string request in new[] { "a1?customer=a", "a2?customer=a", "a3?customer=a", "b1?customer=b" })
        {
            waiting.Add(await site.QueueAsync("fast", request));
        }

        worker.SetResult();
        await Task.WhenAll(waiting);

        Assert.Equal(["a1", "b1", "a2", "a3"], site.Ran);
    }

    [Fact]
    public async Task A_full_key_gets_503_before_its_body_and_leaves_room_for_the_others()
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise(ByCustomer)).MapPost("/test", () => "").WithJobClass("fast"),
            options => options.Classes["fast"].CapacityPerKey = 1);
        var worker = await site.HoldWorkerAsync();
        await site.QueueAsync("fast", "a1?customer=a");

        await using var upload = await site.SendRawAsync(
            "POST /test?customer=a HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\nContent-Length: 5000\r\n\r\n");
        Assert.StartsWith("HTTP/1.1 503", await new StreamReader(upload).ReadLineAsync(), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await site.Client.GetAsync("/fast/a2?customer=a")).StatusCode);
        var other = await site.QueueAsync("fast", "b1?customer=b");
        worker.SetResult();

        Assert.Equal(HttpStatusCode.OK, (await other).StatusCode);
    }

    [Fact]
    public async Task Any_text_from_a_client_is_a_key_of_its_own()
    {
        await using var site = await Site.StartAsync(app =>
            ((WebApplication)app.UseWaitwise(ByCustomer)).MapGet("/key", () => JobContext.Current.Value.Key ?? "none").WithJobClass("fast"));
        string longest = new('k', JobDispatcherExtensions.MaxKeyLength);
        string faces = string.Concat(Enumerable.Repeat("\U0001F600", 300));
        Task<string> KeyOfAsync(string text) => site.Client.GetStringAsync($"/key?customer={Uri.EscapeDataString(text)}");

        Assert.Equal(["none", "a\n<b>", longest], await Task.WhenAll(KeyOfAsync(""), KeyOfAsync("a\n<b>"), KeyOfAsync(longest)));
        string[] keys = await Task.WhenAll(new[] { longest + "1", longest + "2", faces, "x" + faces, longest + "1" }.Select(KeyOfAsync));

        Assert.Equal((4, keys[0]), (keys.Distinct().Count(), keys[4]));
        Assert.StartsWith("kkkk", keys[0], StringComparison.Ordinal);
        Assert.All(keys, key => Assert.DoesNotContain('\uFFFD', key));
    }

    [Fact]
    public async Task A_mark_that_names_a_dispatcher_waits_for_that_ones_workers_only()
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise()).MapGet("/render", [JobClass("render", Dispatcher = "gpu")] () => Site.CurrentClass()),
            build: builder => builder.Services.AddWaitwise("gpu", options => options.AddClass("render")));
        await site.HoldWorkerAsync();

        Assert.Equal("render", await site.Client.GetStringAsync("/render"));
        Assert.Equal(1, site.App.Services.GetRequiredKeyedService<IJobDispatcher>("gpu").GetSnapshot()["render"].Completed);
        Assert.Empty(site.Errors);
    }

    [Fact]
    public async Task An_app_with_a_named_dispatcher_only_can_make_it_the_default()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        builder.Services.AddRouting().AddWaitwise("gpu", options => options.AddClass("render"));
        await using var app = builder.Build();
        Assert.Contains("'gpu'", Assert.Throws<InvalidOperationException>(() => app.UseWaitwise(_ => "render")).Message, StringComparison.Ordinal);
        app.UseWaitwise(new RequestSchedulingOptions { Dispatcher = "gpu", Classifier = _ => "render" });
        app.MapGet("/marked", Site.CurrentClass).WithJobClass("render");
        app.MapGet("/classified", Site.CurrentClass);
        await app.StartAsync();
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(app.Urls.First()) };

        Assert.Equal(("render", "render"), (await client.GetStringAsync("/marked"), await client.GetStringAsync("/classified")));
    }

    [Fact]
    public async Task A_mark_that_names_no_dispatcher_of_the_host_is_reported_at_start()
    {
        await using var site = await Site.StartAsync(app =>
            ((WebApplication)app.UseWaitwise()).MapGet("/render", () => "").WithJobClass("fast", mark => mark.Dispatcher = "gpu"));

        Assert.Contains("no dispatcher named 'gpu'", Assert.Single(site.Errors).Message, StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.InternalServerError, (await site.Client.GetAsync("/render")).StatusCode);
    }

    [Fact]
    public async Task Requests_are_scheduled_whatever_the_app_has_registered_as_its_IJobDispatcher()
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise()).MapGet("/test", Site.CurrentClass).WithJobClass("fast"),
            build: builder =>
            {
                builder.Services.AddWaitwise("other", options => options.AddClass("other"));
                builder.Services.Replace(ServiceDescriptor.Singleton(services => services.GetRequiredKeyedService<IJobDispatcher>("other")));
            });

        Assert.Equal("fast", await site.Client.GetStringAsync("/test"));
    }
}
