namespace Waitwise.Cli.Tests;

public sealed class PercentileTests : IDisposable
{
    // M/M/1 at half load: the share of waits over t is 0.5·e^(−0.5t), so p90 is 2·ln 5 = 3.22 s.
    private const string HalfLoad = "--rate a=0.5 --size a=1s --jobs 30000";

    private readonly Sandbox _tool = new();

    [Theory]
    [InlineData("p90:3.6s", 0, 1)]
    [InlineData("p90:2.8s", 1, 2)]
    public async Task The_verdict_follows_the_theory_of_one_worker(string target, int exitCode, int workers)
    {
        var run = await _tool.RunAsync($"plan {HalfLoad} --target a={target} --json");

        Assert.Equal((exitCode, "simulation", workers), (run.ExitCode, (string?)run["method"], (int)run["workersNeeded"]!));
        Assert.Equal(2 * Math.Log(5), run.Number("classes.a.bestWait"), 0.2);
        Assert.Equal(Math.Max(run.Number("classes.a.targetWait"), 2 * Math.Log(5)), run.Number("classes.a.nearestTarget"), 0.2);
    }

    [Fact]
    public async Task The_workers_needed_are_those_of_Erlang_C()
    {
        // At load 2, the share of waits over 0.5 s is 27% on three workers, 6.4% on four and 1.3% on five.
        const string Plan = "plan --rate a=2 --size a=1s --jobs 20000 --json --target a=";

        Assert.Equal(4, (await _tool.RunAsync(Plan + "p80:0.5s")).Number("workersNeeded"));
        Assert.Equal(5, (await _tool.RunAsync(Plan + "p97.5:0.5s")).Number("workersNeeded"));
    }

    // One job of each pair waits 1 s, so the two shares of late jobs add up to 1, and so do the two mean waits.
    [Theory]
    [InlineData("p50:500ms", "p50:500ms", true)]
    [InlineData("p90:500ms", "p10:500ms", true)]
    [InlineData("p60:500ms", "p50:500ms", false)]
    [InlineData("p99:1s", "p99:1s", true)]
    [InlineData("p70:500ms", "700ms", true)]
    [InlineData("p70:500ms", "650ms", false)]
    public async Task Percentiles_and_means_share_what_an_order_can_give(string a, string b, bool isFeasible)
    {
        var run = await _tool.RunAsync($"plan ./pairs.csv --target a={a} --target b={b} --json");

        Assert.Equal((isFeasible, isFeasible ? 1 : 2), ((bool)run["feasible"]!, (int)run["workersNeeded"]!));
    }

    [Theory]
    [InlineData("./pairs.csv", "p60:500ms", "p50:500ms")]
    [InlineData("./pairs.csv", "p70:500ms", "650ms")]
    [InlineData(Sandbox.PaperQueue, "p95:1ms", "p99:2ms")]
    [InlineData(Sandbox.PaperQueue, "p90:2s", "500ms")]
    public async Task The_nearest_targets_are_feasible_and_a_tenth_less_is_not(string jobs, string a, string b)
    {
        var plan = await _tool.RunAsync($"plan {jobs} --target a={a} --target b={b} --json");

        Assert.Equal(1, plan.ExitCode);
        Assert.Equal(0, (await _tool.RunAsync($"plan {jobs} {Nearest("a", 1.0001)} {Nearest("b", 1.0001)}")).ExitCode);
        Assert.Equal(1, (await _tool.RunAsync($"plan {jobs} {Nearest("a", 0.9)} {Nearest("b", 0.9)}")).ExitCode);

        string Nearest(string name, double factor) => FormattableString.Invariant(
            $"--target {name}={(plan[$"classes.{name}.targetPercentile"] is { } p ? $"p{p}:" : "")}{plan.Number($"classes.{name}.nearestTarget") * factor}s");
    }

    [Fact]
    public async Task The_printed_configuration_keeps_the_percentile_and_is_met()
    {
        var plan = await _tool.RunAsync($"plan {Sandbox.PaperQueue} --target a=p99.5:1s --target b=1s --print-config");
        _tool.Write("appsettings.json", plan.Output);

        var run = await _tool.RunAsync($"simulate {Sandbox.PaperQueue} --config ./appsettings.json --json");

        Assert.Equal((99.5, true), (run.Number("classes.a.targetPercentile"), (bool)run["meetsTargets"]!));
        Assert.InRange(run.Number("classes.a.withinTarget"), 0.995, 1);
        Assert.Null(run["classes.b.targetPercentile"]);
    }

    [Fact]
    public async Task Compare_judges_the_share_and_leaves_out_the_policies_for_means()
    {
        const string Compare = "compare ./pairs.csv --target a=2s --target b=p95:500ms";

        var json = await _tool.RunAsync($"{Compare} --json");
        var table = await _tool.RunAsync(Compare);

        Assert.Equal(["Adaptive", "Fifo", "StrictPriority", "Weighted", "EarliestDeadline"], json["policies"]!.AsObject().Select(policy => policy.Key));
        Assert.Equal((0, 1), (json.Number("policies.Fifo.classes.b.withinTarget"), json.Number("policies.StrictPriority.classes.b.withinTarget")));
        Assert.Matches(@"Fifo\W+0s\W+\*0%\W+1 of 2", table.Output);
        Assert.Matches(@"StrictPriority[^\w*]+1s[^\w*]+100%\W+2 of 2", table.Output);
    }

    [Fact]
    public async Task Simulate_gives_the_share_within_any_target()
    {
        var run = await _tool.RunAsync($"simulate {HalfLoad} --policy Fifo --target a=2s --json");

        Assert.Equal(1 - (0.5 / Math.E), run.Number("classes.a.withinTarget"), 0.015);
        Assert.Null((await _tool.RunAsync("simulate ./pairs.csv --json"))["classes.a.withinTarget"]);
    }

    [Fact]
    public async Task A_flag_replaces_the_whole_target()
    {
        _tool.Write("mine.json", """{ "Waitwise": { "Classes": { "a": { "TargetWait": "1s", "TargetPercentile": 95 }, "b": {} } } }""");

        var run = await _tool.RunAsync("simulate ./pairs.csv --config ./mine.json --target a=2s --target b=P99.9:00:00:03 --json");

        Assert.Null(run["classes.a.targetPercentile"]);
        Assert.Equal((99.9, 3), (run.Number("classes.b.targetPercentile"), run.Number("classes.b.targetWait")));
    }

    [Theory]
    [InlineData("--target a=p0.95:1s", "looks like a fraction")]
    [InlineData("--target a=p100:1s", "above 1 and below 100")]
    [InlineData("--target a=p95", "such as p95:200ms")]
    [InlineData("--target a=pNaN:1s", "above 1 and below 100")]
    [InlineData("--target a=p95:200", "a duration with a unit")]
    [InlineData("--target a=p95:1s --policy DelayFeas", "is about mean waits")]
    public async Task A_wrong_percentile_is_explained(string flags, string message)
    {
        var run = await _tool.RunAsync($"simulate ./pairs.csv {flags}");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    public void Dispose() => _tool.Dispose();
}
