using System.Collections.Concurrent;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Waitwise.AspNetCore.Tests.Dashboard;

public sealed class BrowserTests(Chromium chromium) : IClassFixture<Chromium>
{
    // The least contrast ratio of any text on the page with what is behind it, as WCAG 2 defines it.
    private const string WorstContrast = """
        () => {
          const luminance = color => color.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
            .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
            .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
          const behind = node => getComputedStyle(node).backgroundColor === "rgba(0, 0, 0, 0)" ? behind(node.parentElement) : getComputedStyle(node).backgroundColor;
          return Math.min(...[...document.querySelectorAll("header *, main *")].filter(node => !node.childElementCount && node.textContent).map(node => {
            const ratio = luminance(getComputedStyle(node)[node instanceof SVGElement ? "fill" : "color"]) / luminance(behind(node));
            return Math.max(ratio, 1 / ratio);
          }));
        }
        """;

    private readonly ConcurrentQueue<string> _complaints = new();

    [Fact]
    public async Task The_page_follows_a_class_from_on_target_to_missed_and_says_when_it_loses_the_server()
    {
        await using var site = await StartAsync(options => options.Power.Levels.Add(new PowerLevel("turbo", 1, 12)));
        await using var page = await OpenAsync(site, "/ops/queues");
        var fast = page.Locator("#classes .card").First;
        await Expect(page.Locator("h2")).ToHaveTextAsync("Every target is met");
        await Expect(fast.Locator(".pill")).ToContainTextAsync("On target");
        await Expect(page.Locator(".order .name")).ToHaveTextAsync(["fast", "slow"]);

        await StarveAsync(site);

        var reason = site["fast"].MissReason;
        await Expect(page.Locator("h2")).ToHaveTextAsync("1 of 2 targets missed");
        await Expect(page.Locator(".verdict li")).ToContainTextAsync($"against 10 ms. {site.Jobs.GetSnapshot().GetAdvice("fast")}");
        await Expect(fast.Locator(".pill")).ToContainTextAsync($"Missed: {reason}", new() { IgnoreCase = true });
        await Expect(fast.Locator("[data-field=queue]")).ToHaveTextAsync("120 of 10K · oldest 30 s");
        await Expect(page.Locator("[data-field=utilization]")).ToHaveTextAsync("100%");
        await Expect(page.Locator("[data-field=watts]")).ToHaveTextAsync("12 W");
        await Expect(page.Locator("[data-field=level]")).ToHaveTextAsync("level turbo");
        Assert.True(await fast.EvaluateAsync<bool>("card => card.querySelector('.wait .line').getBBox().y < card.querySelector('.limit').getBBox().y - 50"));
        await fast.Locator(".wait").HoverAsync(new() { Position = new() { X = 1, Y = 50 } });
        await Expect(fast.Locator(".wait .label").Last).ToHaveTextAsync("0, 30 s ago");
        Assert.Empty(_complaints);

        await site.App.StopAsync(new CancellationToken(canceled: true));
        await Expect(page.Locator(".stale .connection")).ToContainTextAsync("No answer since");
    }

    [Theory]
    [InlineData(ColorScheme.Light, 1280)]
    [InlineData(ColorScheme.Dark, 360)]
    public async Task Any_name_stays_text_and_the_page_stays_legible_and_within_the_screen(ColorScheme scheme, int width)
    {
        string[] names = ["<b id=x>a&amp;b</b></script>\"'", new('W', 100), "__proto__"];
        await using var site = await StartAsync(options => Array.ForEach(names, name => options.AddClass(name)));
        await StarveAsync(site);

        await using var page = await OpenAsync(site, "/ops/queues/", new() { ColorScheme = scheme, ViewportSize = new() { Width = width, Height = 800 } });

        await Expect(page.Locator("#classes h3")).ToHaveTextAsync(site.Jobs.GetSnapshot().Classes.OrderBy(c => c.TargetWait ?? TimeSpan.MaxValue).Select(c => c.Name));
        await Expect(page.Locator("#x")).ToHaveCountAsync(0);
        Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, width);
        Assert.InRange(await page.EvaluateAsync<double>(WorstContrast), 4.5, 21);
        Assert.Equal(scheme == ColorScheme.Dark, await page.EvaluateAsync<bool>("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128"));
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task A_percentile_target_shows_its_share_on_time_and_a_starved_class_is_marked()
    {
        await using var site = await StartAsync(options =>
        {
            options.Classes["fast"].TargetPercentile = 99.9;
            options.AddClass("spare");
        });
        await site.HoldWorkerAsync();
        await site.Jobs.EnqueueAsync("spare", _ => Task.CompletedTask);
        site.Clock.Advance(TimeSpan.FromMinutes(81));
        await using var page = await OpenAsync(site, "/ops/queues");
        var cards = page.Locator("#classes .card");

        await Expect(page.Locator("h2")).ToHaveTextAsync("Every target is met, but 1 class is starved");
        await Expect(page.Locator(".verdict li")).ToContainTextAsync("spare has started no job for 81 min.");
        await Expect(cards.Last.Locator(".pill")).ToContainTextAsync("Starved");
        await Expect(cards.First.Locator(".figure")).ToHaveTextAsync("100% within 10 ms, target 99.9%");
        Assert.InRange(await page.EvaluateAsync<double>(WorstContrast), 4.5, 21);

        for (int i = 0; i < 5; i++)
        {
            await site.Jobs.EnqueueAsync("fast", _ => Task.CompletedTask);
            site.Clock.Advance(TimeSpan.FromSeconds(1));
        }

        await Expect(page.Locator(".verdict li").First).ToContainTextAsync("fast starts 0% of its jobs within 10 ms, against 99.9%.");
        await Expect(cards.First.Locator(".late .line.over")).ToHaveCountAsync(1);
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task A_named_dispatcher_has_its_own_page_on_which_keys_stay_text()
    {
        string[] keys = ["<img id=x src=y>", new('W', JobDispatcherExtensions.MaxKeyLength), "half a pair \ud800"];
        await using var site = await Site.StartAsync(
            app => app.MapNamedWaitwiseDashboard("gpu", "/gpu").AllowAnonymous(),
            build: builder => builder.Services.AddWaitwise("gpu", options => options.AddClass("render", TimeSpan.FromSeconds(1))));
        var gpu = site.App.Services.GetRequiredKeyedService<IJobDispatcher>("gpu");
        using var lease = await gpu.AcquireAsync("render");
        foreach (string key in keys.SelectMany((key, index) => Enumerable.Repeat(key, keys.Length - index)))
        {
            await gpu.ForKey(key).EnqueueAsync("render", _ => Task.CompletedTask);
        }

        await using var page = await OpenAsync(site, "/gpu", new() { ViewportSize = new() { Width = 360, Height = 800 } });

        await Expect(page.Locator("[data-field=about]")).ToContainTextAsync("· gpu ·");
        await Expect(page.Locator("#classes h3")).ToHaveTextAsync(["render"]);
        await Expect(page.Locator(".keys bdi")).ToContainTextAsync([keys[0], keys[1], "half a pair"]);
        await Expect(page.Locator(".keys [data-field=waiting]")).ToContainTextAsync(["3", "2", "1"]);
        await Expect(page.Locator("#x")).ToHaveCountAsync(0);
        Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 360);
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task A_kept_worker_is_shown_beside_its_class_and_among_the_workers()
    {
        var snapshot = new DispatcherSnapshot
        {
            State = DispatcherState.Running,
            Policy = "Adaptive",
            Workers = 4,
            Level = new PowerLevel("full", 1, 0),
            Classes = [new() { Name = "quick", IsWorkerKept = true }, new() { Name = "long", Rank = 1 }],
        };
        await using var site = await Site.StartAsync(
            app => app.MapNamedWaitwiseDashboard("still", "/still").AllowAnonymous(),
            build: builder => builder.Services.AddKeyedSingleton("still", StillDispatcher.Showing(snapshot)));

        await using var page = await OpenAsync(site, "/still");

        await Expect(page.Locator(".order .pill")).ToHaveTextAsync(["Worker kept", ""]);
        await Expect(page.Locator(".heading [data-field=kept]")).ToHaveTextAsync("one kept free for quick");
        Assert.Empty(_complaints);
    }

    private static Task<Site> StartAsync(Action<WaitwiseOptions> options) => Site.StartAsync(
        app =>
        {
            app.UsePathBase("/ops").UseRouting();
            app.MapWaitwiseDashboard("/queues").AllowAnonymous();
        },
        options);

    private static async Task StarveAsync(Site site)
    {
        await site.HoldWorkerAsync();
        for (int i = 0; i < 120; i++)
        {
            await site.Jobs.EnqueueAsync("fast", _ => Task.CompletedTask);
            site.Clock.Advance(TimeSpan.FromMilliseconds(250));
        }
    }

    private Task<IPage> OpenAsync(Site site, string path, BrowserNewPageOptions? options = null) => chromium.OpenAsync(new Uri(site.Client.BaseAddress, path), _complaints, options);
}
