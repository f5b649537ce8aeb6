using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.Cli.Input;
using Waitwise.Cli.Output;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Tests;

public sealed class PlanTests : IDisposable
{
    // The slow level alone cannot keep up with this load. Half the time at each level just does, for 0.425 W.
    private const string TwoLevels = "--rate a=7 --size a=0.1s --jobs 20000 --level slow=0.6:0.3 --level fast=0.8:0.55";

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

    [Theory]
    [InlineData("Mail::SendJob", "report:build")]
    [InlineData("a", "a:TargetWait", "a_TargetWait", "_A_targetwait")]
    [InlineData(":", "::", "_")]
    [InlineData("0", "1")]
    [InlineData("Name", "null", "{}", "back\\slash", "\"quoted\"", "// no comment", "$schema", "<é😀>")]
    public async Task The_printed_configuration_loads_in_the_tool_and_in_a_host_whatever_the_classes_are_called(params string[] names)
    {
        _tool.Write("names.csv", "arrival,class,size\n" + string.Concat(names.Select(name => $"0,\"{name.Replace("\"", "\"\"")}\",1\n")));
        _tool.Write("appsettings.json", (await _tool.RunAsync("plan ./names.csv --print-config")).Output);

        var run = await _tool.RunAsync("simulate ./names.csv --config ./appsettings.json --json");
        var section = new ConfigurationBuilder().AddJsonFile(_tool.PathOf("appsettings.json")).Build().GetSection("Waitwise");
        var services = new ServiceCollection();
        services.AddWaitwise(section);
        await using var provider = services.BuildServiceProvider();
        var classes = provider.GetRequiredService<IJobDispatcher>().GetSnapshot().Classes;

        Assert.Equal((0, true), (run.ExitCode, (bool)run["meetsTargets"]!));
        Assert.Equal(names.Order(StringComparer.Ordinal), classes.Where(c => c.TargetWait is not null).Select(c => c.Name));
    }

    [Theory]
    [InlineData("plan", 1, 0.0016, true, true)]
    [InlineData("plan", 20, 1.5, true, false)]
    [InlineData("plan", 200, 0.1, false, true)]
    [InlineData("plan", 200, 1.5, false, false)]
    [InlineData("plan --target a=p99:9s", 200, 1.5, true, false)]
    [InlineData("compare", 1, 0.0016, true, true)]
    [InlineData("compare", 200, 1.5, false, false)]
    public async Task Too_few_jobs_and_a_queue_that_never_forms_are_said_in_every_form(string command, int jobs, double size, bool isFew, bool isEmpty)
    {
        // Pairs of jobs, a second apart, every ten seconds.
        _tool.Write("log.csv", "arrival,class,size\n" + string.Concat(Enumerable.Range(0, jobs).Select(i => FormattableString.Invariant($"{(i / 2 * 10) + (i % 2)},a,{size}\n"))));

        var table = await _tool.RunAsync($"{command} ./log.csv --report ./report.html");
        var json = await _tool.RunAsync($"{command} ./log.csv --json");

        Assert.All(
            [table.Output, _tool.Read("report.html"), json.Error, json["cautions"]!.ToJsonString()],
            text => Assert.Equal((isFew, isEmpty), (text.Contains("Too few jobs"), text.Contains("No queue forms"))));
    }

    [Fact]
    public async Task Where_no_job_waited_the_suggestion_allows_for_one_job_ahead()
    {
        _tool.Write("one.csv", "arrival,class,size\n0,a,0.0016\n");

        Assert.Equal(0.0016, (await _tool.RunAsync("plan ./one.csv --json")).Number("classes.a.suggestedTarget"));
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
    public async Task A_budget_that_is_kept_only_by_falling_behind_is_infeasible()
    {
        var run = await _tool.RunAsync($"plan {TwoLevels} --budget-watts 0.38 --json");

        Assert.Equal((1, "budget"), (run.ExitCode, (string?)run["obstacle"]));
        Assert.Equal(0.425, run.Number("leastPower"), 9);
        Assert.All(["classes.a.suggestedTarget", "loadGrowth", "workersNeeded", "configuration"], path => Assert.Null(run[path]));
    }

    [Fact]
    public async Task Targets_suggested_under_a_tight_budget_are_met_under_it()
    {
        var plan = await _tool.RunAsync($"plan {TwoLevels} --budget-watts 0.45 --json");
        _tool.Write("appsettings.json", plan["configuration"]!.ToJsonString());

        var run = await _tool.RunAsync($"simulate {TwoLevels} --config ./appsettings.json --json");

        Assert.InRange(run.Number("classes.a.meanWait"), 0, run.Number("classes.a.targetWait"));
        Assert.Equal(run.Number("meanPower"), plan.Number("adaptivePower"));
    }

    [Theory]
    [InlineData(0.4, false)]
    [InlineData(0.53, true)]
    public void A_feasible_plan_says_when_Adaptive_overspent_the_budget(double drawn, bool isSaid)
    {
        _tool.Write("budget.json", """{ "Waitwise": { "Power": { "BudgetWatts": 0.4, "Levels": [ { "Speed": 1, "Watts": 1 } ] } }, "Workload": { "Trace": "pairs.csv" } }""");
        var input = new LoadedInput("", Scenario.Load(_tool.PathOf("budget.json")), []);

        var summary = PlanSummary.Describe(input, new Plan { IsExact = false, Obstacle = Obstacle.None, Utilization = 0.2, Classes = [], AdaptivePower = drawn });

        Assert.Equal(isSaid, summary.After.Any(line => line.Text.Contains("over the budget", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_conflict_says_when_the_suggested_targets_break_the_budget()
    {
        var run = await _tool.RunAsync($"plan {TwoLevels} --budget-watts 0.45 --target a=1ms");

        Assert.Matches(@"for the suggested targets: 0.4[6-8]\d* W.* That is over the budget of 0.45 W\.", run.Output);
        Assert.Contains("for your targets, whatever the budget.", run.Output);
    }

    [Fact]
    public async Task A_class_that_needs_more_than_its_MaxWorkers_is_an_overload()
    {
        _tool.Write("capped.json", """{ "Waitwise": { "Workers": 4, "Classes": { "a": { "TargetWait": "1s" }, "b": { "MaxWorkers": 1 } } } }""");
        const string Plan = "plan --config ./capped.json --rate a=1 --size a=0.1s --size b=1s --jobs 2000";

        var overloaded = await _tool.RunAsync($"{Plan} --rate b=1.5");
        var roomy = await _tool.RunAsync($"{Plan} --rate b=0.5 --json");

        Assert.Equal(1, overloaded.ExitCode);
        Assert.Contains("Infeasible: b needs 1.5 workers and its MaxWorkers is 1", overloaded.Output);
        Assert.Contains("Raise its MaxWorkers to at least 2.", overloaded.Output);
        Assert.Equal("b", (string?)(await _tool.RunAsync($"{Plan} --rate b=1 --json"))["cappedClass"]);
        Assert.Contains("at least 4, and Workers to at least 5.", (await _tool.RunAsync($"{Plan} --rate b=3.95")).Output);
        Assert.InRange(roomy.Number("loadGrowth"), 1.97, 2);
    }

    [Fact]
    public async Task The_printed_configuration_keeps_what_drives_the_processor()
    {
        const string Power = """
            "Power":{"Levels":[{"Name":"x","Speed":1,"Watts":2,"Megahertz":1200}],"Cpufreq":{"Policies":"all","StateDirectory":"/state"},"UseRapl":false,"SysfsRoot":"/host/sys"}
            """;
        _tool.Write("mine.json", $$"""{ "Waitwise": { {{Power}} } }""");

        var run = await _tool.RunAsync("plan ./pairs.csv --config ./mine.json --json");

        Assert.Contains(Power, run["configuration"]!.ToJsonString());
    }

    [Fact]
    public async Task A_flag_changes_one_declared_rate_and_keeps_the_rest()
    {
        _tool.Write("mine.json", """{ "Waitwise": { "Classes": { "a": { "ArrivalRate": 1, "MeanSize": "0.1s" }, "b": { "ArrivalRate": 2, "MeanSize": "0.2s" } } } }""");

        Assert.Equal(0.7, (await _tool.RunAsync("plan ./mine.json --rate a=1 --size a=0.3s --json")).Number("utilization"), 9);
        Assert.Equal(0.6, (await _tool.RunAsync("plan --config ./mine.json --rate a=2 --json")).Number("utilization"), 9);
    }

    [Fact]
    public async Task Jobs_that_all_arrive_at_once_are_given_no_load()
    {
        _tool.Write("batch.csv", "arrival,class,size\n0,a,1\n0,a,1\n");

        Assert.DoesNotContain("0% of 1 worker", (await _tool.RunAsync("plan ./batch.csv")).Output);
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
