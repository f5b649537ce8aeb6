using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Waitwise.AspNetCore.Tests.Monitoring;

public sealed class PrometheusTests : IDisposable
{
    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory("waitwise-");
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patience.Limit };

    public void Dispose()
    {
        _client.Dispose();
        _scratch.Delete(recursive: true);
    }

    [Fact]
    public async Task Every_panel_and_alert_finds_data_in_a_Prometheus_that_scrapes_the_example()
    {
        var (server, promtool) = (Installed.Program("prometheus"), Installed.Program("promtool"));
        using var example = new ChildProcess(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Combine(AppContext.BaseDirectory, "WebApp.dll"), "--urls=http://127.0.0.1:0");
        var app = await example.ListeningAsync();
        string config = Path.Combine(_scratch.FullName, "prometheus.yml");
        await File.WriteAllTextAsync(config, $$"""
            rule_files: ['{{Shipped("alerts.yml")}}']
            scrape_configs:
              - { job_name: example, scrape_interval: 500ms, static_configs: [{ targets: ['{{app.Authority}}'] }] }
            """);
        using var process = new ChildProcess(server, $"--config.file={config}", $"--storage.tsdb.path={_scratch.FullName}/data", "--web.listen-address=127.0.0.1:0");
        var prometheus = await process.ListeningAsync();
        await Patience.UntilAsync(async () => (await _client.GetAsync(new Uri(prometheus, "/-/ready"))).IsSuccessStatusCode, "Prometheus is ready");

        string[] panels = [.. DashboardQueries()];
        string[] alerts = [.. await AlertMeasuresAsync(prometheus)];
        Assert.NotEmpty(panels);
        Assert.NotEmpty(alerts);
        foreach (string query in panels.Concat(alerts))
        {
            await Patience.UntilAsync(() => HasDataAsync(prometheus, query), query);
        }

        using var lint = new ChildProcess(promtool, "check", "metrics");
        await lint.SucceedsAsync(await _client.GetStringAsync(new Uri(app, "/metrics")));
        Assert.Matches("^(Healthy|Degraded)$", await _client.GetStringAsync(new Uri(app, "/health")));
    }

    [Theory]
    [InlineData("check", "alerts.yml")]
    [InlineData("test", "alerts.test.yml")]
    public async Task The_alert_rules_are_valid_and_fire_only_when_they_should(string verb, string file)
    {
        using var promtool = new ChildProcess(Installed.Program("promtool"), verb, "rules", Shipped(file));

        await promtool.SucceedsAsync();
    }

    private static string Shipped(string name) => Path.Combine(AppContext.BaseDirectory, "dashboards", name);

    // With the variables as Grafana fills them in for "All".
    private static IEnumerable<string> DashboardQueries()
    {
        var dashboard = JsonNode.Parse(File.ReadAllText(Shipped("grafana.json")));
        var panels = dashboard["panels"].AsArray().SelectMany(panel => panel["targets"].AsArray()).Select(target => (string)target["expr"]);
        var variables = dashboard["templating"]["list"].AsArray()
            .Where(variable => (string)variable["type"] == "query")
            .Select(variable => Regex.Replace((string)variable["query"], @"^label_values\((.*), (\w+)\)$", """count by ($2) ($1) unless on ($2) vector(0)"""));
        return panels.Concat(variables).Select(query => Regex.Replace(query, @"\$(job|instance|class)\b", ".*").Replace("$__rate_interval", "1m", StringComparison.Ordinal));
    }

    // An alert that does not fire returns nothing, so this is what each compares with its threshold.
    private async Task<IEnumerable<string>> AlertMeasuresAsync(Uri prometheus)
    {
        var groups = JsonNode.Parse(await _client.GetStringAsync(new Uri(prometheus, "/api/v1/rules")))["data"]["groups"].AsArray();
        return groups.SelectMany(group => group["rules"].AsArray()).Select(rule => Regex.Replace((string)rule["query"], @" [<>] [\d.]+$", ""));
    }

    private async Task<bool> HasDataAsync(Uri prometheus, string query)
    {
        using var response = await _client.GetAsync(new Uri(prometheus, $"/api/v1/query?query={Uri.EscapeDataString(query)}"));
        string body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{query}: {body}");
        return JsonNode.Parse(body)["data"]["result"].AsArray().Any(series => (string)series["value"][1] != "NaN");
    }
}
