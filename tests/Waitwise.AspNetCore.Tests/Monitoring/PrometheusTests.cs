using System.Text.Json;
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
        using var example = StartExample();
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

        string[] panels = [.. PanelQueries(), .. VariableQueries()];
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

    [Fact]
    public async Task Every_panel_has_data_for_each_of_two_dispatchers_from_samples_a_minute_apart()
    {
        const int Samples = 6;
        using var example = StartExample();
        var metrics = new Uri(await example.ListeningAsync(), "/metrics");
        List<Dictionary<string, string>> samples = [];
        await Patience.UntilAsync(async () =>
        {
            // Each sample must have seen more jobs than the one before, as it would have after a minute.
            var sample = ParseSeries(await _client.GetStringAsync(metrics));
            string? jobs = sample.Keys.FirstOrDefault(series => Regex.IsMatch(series, "^waitwise_job_duration_seconds_count.*preview"));
            if (jobs is not null && samples.LastOrDefault()?[jobs] != sample[jobs])
            {
                samples.Add(sample);
            }

            return samples.Count == Samples;
        }, "the example has run jobs");

        var test = new
        {
            interval = "1m",
            input_series =
                from series in samples[^1].Keys
                from labels in new[] { "{instance=\"a\",", "{instance=\"a\",waitwise_dispatcher=\"gpu\"," }
                select new
                {
                    series = series.Contains('{') ? series.Replace("{", labels) : $"{series}{labels}}}",
                    values = string.Join(' ', samples.Select(sample => sample.GetValueOrDefault(series, "_"))),
                },

            // Just before the next sample is due, when the last is at its oldest. The comparison drops NaN.
            promql_expr_test = PanelQueries().Select(query => new
            {
                expr = $"count(count by (waitwise_dispatcher) (({query}) > -Inf))",
                eval_time = $"{Samples - 1}m59s",
                exp_samples = new[] { new { labels = "{}", value = 2 } },
            }),
        };
        string file = Path.Combine(_scratch.FullName, "panels.test.yml");
        await File.WriteAllTextAsync(file, JsonSerializer.Serialize(new { tests = new[] { test } }));
        using var promtool = new ChildProcess(Installed.Program("promtool"), "test", "rules", file);
        await promtool.SucceedsAsync();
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

    private static ChildProcess StartExample() => new(
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        Path.Combine(AppContext.BaseDirectory, "WebApp.dll"),
        "--urls=http://127.0.0.1:0",
        "--Waitwise:Classes:preview:TargetPercentile=95");

    private static Dictionary<string, string> ParseSeries(string exposition) =>
        Regex.Matches(exposition, @"^(waitwise_\w+(?:\{.*\})?) (\S+)", RegexOptions.Multiline)
            .ToDictionary(line => line.Groups[1].Value, line => line.Groups[2].Value);

    private static JsonNode Dashboard() => JsonNode.Parse(File.ReadAllText(Shipped("grafana.json")));

    private static IEnumerable<string> PanelQueries() =>
        Dashboard()["panels"].AsArray().SelectMany(panel => panel["targets"].AsArray()).Select(target => Interpolate((string)target["expr"]));

    private static IEnumerable<string> VariableQueries() => Dashboard()["templating"]["list"].AsArray()
        .Where(variable => (string)variable["type"] == "query")
        .Select(variable => Regex.Replace((string)variable["query"], @"^label_values\((.*), (\w+)\)$", "count by ($2) ($1) unless on ($2) vector(0)"))
        .Select(Interpolate);

    // As Grafana fills the variables in for "All", and with its default rate interval.
    private static string Interpolate(string query) =>
        Regex.Replace(query, @"\$(job|instance|class)\b", ".*").Replace("$__rate_interval", "1m", StringComparison.Ordinal);

    // An alert that does not fire returns nothing, so this is what each compares with its threshold.
    private async Task<IEnumerable<string>> AlertMeasuresAsync(Uri prometheus)
    {
        var groups = JsonNode.Parse(await _client.GetStringAsync(new Uri(prometheus, "/api/v1/rules")))["data"]["groups"].AsArray();
        return groups.SelectMany(group => group["rules"].AsArray()).Select(rule => Regex.Replace((string)rule["query"], @" [<>] [\d.]+( and .*)?$", ""));
    }

    private async Task<bool> HasDataAsync(Uri prometheus, string query)
    {
        using var response = await _client.GetAsync(new Uri(prometheus, $"/api/v1/query?query={Uri.EscapeDataString(query)}"));
        string body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{query}: {body}");
        return JsonNode.Parse(body)["data"]["result"].AsArray().Any(series => (string)series["value"][1] != "NaN");
    }
}
