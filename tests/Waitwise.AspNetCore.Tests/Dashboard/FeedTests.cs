using System.Text.Json.Nodes;

namespace Waitwise.AspNetCore.Tests.Dashboard;

public sealed class FeedTests
{
    [Fact]
    public async Task The_feed_keeps_five_minutes_and_sends_a_page_only_what_it_lacks()
    {
        await using var site = await Site.StartAsync(app => app.MapWaitwiseDashboard().AllowAnonymous());
        async Task<JsonNode> GetAsync(string query) => JsonNode.Parse(await site.Client.GetStringAsync($"/waitwise/data?{query}"));
        async Task<IEnumerable<int>> TimesAsync(string query) => (await GetAsync(query))["samples"].AsArray().Select(sample => (int)sample["time"]);
        for (int second = 0; second < 400; second++)
        {
            site.Clock.Advance(TimeSpan.FromSeconds(1));
        }

        string run = (string)(await GetAsync(""))["run"];

        Assert.Equal([399, 400], await TimesAsync($"run={run}&after=398"));
        Assert.Equal(Enumerable.Range(100, 301), await TimesAsync("run=another-process&after=398"));
        Assert.Equal(Enumerable.Range(100, 301), await TimesAsync($"run={run}&after=soon"));
    }
}
