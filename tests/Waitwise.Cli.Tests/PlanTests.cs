namespace Waitwise.Cli.Tests;

public sealed class PlanTests : IDisposable
{
    private readonly Sandbox _tool = new();

    [Theory]
    [InlineData("a=0.45s", "b=2.05s", 0, "Feasible")]
    [InlineData("a=1.2s", "b=1.2s", 0, "Feasible")]
    [InlineData("a=1.19s", "b=1.2s", 1, "Infeasible: a and b cannot both meet their targets.")]
    [InlineData("a=10s", "b=390ms", 1, "Infeasible: b waits 400ms even when it is served first.")]
    public async Task The_verdict_and_the_exit_code_follow_the_papers_region(string a, string b, int exitCode, string verdict)
    {
        var run = await _tool.RunAsync($"plan {Sandbox.PaperQueue} --target {a} --target {b}");

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains("Method: theory", run.Output);
        Assert.Contains(verdict, run.Output);
    }

    [Fact]
    public async Task Json_names_the_method_the_conflict_and_the_nearest_targets()
    {
        var run = await _tool.RunAsync("plan ./pairs.csv --target a=200ms --target b=600ms --json");

        Assert.Equal((1, "simulation", false, "conflict"), (run.ExitCode, (string?)run["method"], (bool)run["feasible"]!, (string?)run["obstacle"]));
        Assert.Equal("""["a","b"]""", run["conflict"]!.ToJsonString());
        Assert.Equal(0.25, run.Number("classes.a.nearestTarget"), 3);
        Assert.Equal(2, run.Number("workersNeeded"));
    }

    [Theory]
    [InlineData("", "", 0)]
    [InlineData("", "--target a=1ms --target b=1ms", 1)]
    [InlineData("", "--target a=12.3456s --level eco=0.5:1 --level full=1:4 --idle-watts 0.25", 0)]
    [InlineData("--utilization 1.5", "--target a=1s --target b=1s", 1)]
    public async Task The_printed_configuration_loads_and_meets_its_targets(string load, string flags, int exitCode)
    {
        var plan = await _tool.RunAsync($"plan ./pairs.csv {load} {flags} --print-config");
        _tool.Write("appsettings.json", plan.Output);

        var run = await _tool.RunAsync($"simulate ./pairs.csv --config ./appsettings.json --json {load}");

        Assert.Equal(exitCode, plan.ExitCode);
        Assert.InRange(run.Number("classes.a.meanWait"), 0, run.Number("classes.a.targetWait"));
        Assert.True((bool)run["meetsTargets"]!);
    }

    [Fact]
    public async Task The_printed_configuration_keeps_the_users_settings_exactly()
    {
        _tool.Write("mine.json", """
            { "Waitwise": { "Classes": { "a": { "TargetWait": "12.3456s", "MaxWait": "90s", "Capacity": 50, "ArrivalRate": 1, "MeanSize": "0.1s" } } } }
            """);

        var run = await _tool.RunAsync("plan ./mine.json --json");

        Assert.Equal("""{"Waitwise":{"Classes":{"a":{"TargetWait":"12.3456s","Capacity":50,"MaxWait":"90s"}}}}""", run["configuration"]!.ToJsonString());
    }

    [Fact]
    public async Task An_overload_without_targets_says_how_many_workers_to_try()
    {
        var run = await _tool.RunAsync("plan --rate a=10 --size a=0.55s");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("the jobs need 550% of 1 worker", run.Output);
        Assert.Contains("keep up: 6. For targets, try --workers 8.", run.Output);
    }

    [Theory]
    [InlineData("0,a,1")]
    [InlineData("0,a,0\n5,b,0")]
    [InlineData("3,a,1\n3,b,1\n3,a,1")]
    public async Task A_trace_with_no_rate_or_no_work_still_gets_an_answer(string rows)
    {
        _tool.Write("odd.csv", $"arrival,class,size\n{rows}\n");

        foreach (string command in (string[])["plan", "compare", "simulate"])
        {
            var run = await _tool.RunAsync($"{command} ./odd.csv --level eco=0.5:1 --level full=1:4 --json --report ./report.html");

            Assert.Equal((0, 1), (run.ExitCode, run.Number("version")));
            Assert.DoesNotMatch("NaN|Infinity", _tool.Read("report.html"));
        }
    }

    public void Dispose() => _tool.Dispose();
}
