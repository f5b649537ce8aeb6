using System.Text.Json.Nodes;

namespace Waitwise.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private readonly Sandbox _tool = new();

    [Fact]
    public async Task Json_is_one_line_for_each_file_in_order_and_a_miss_is_still_success()
    {
        _tool.Write("first.json", """
            { "Waitwise": { "Policy": "StrictPriority", "Classes": { "a": { "TargetWait": "0.2s" }, "b": { "TargetWait": "0.1s" } },
                            "Power": { "Levels": [ { "Speed": 2, "Watts": 191 } ] } },
              "Workload": { "Trace": "pairs.csv" } }
            """);
        _tool.Write("second.json", """{ "Waitwise": { "Policy": "Fifo" }, "Workload": { "Trace": "pairs.csv" } }""");

        var run = await _tool.RunAsync("simulate ./first.json ./second.json --json");

        var lines = run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!).ToList();
        Assert.Equal((0, ""), (run.ExitCode, run.Error));
        Assert.Equal([0.5, 0], lines.Select(line => (double)line["classes"]!["a"]!["meanWait"]!));
        Assert.Equal((1, 20, 20.0, false), ((int)lines[0]["version"]!, (int)lines[0]["frames"]!, (double)lines[0]["meanPower"]!, (bool)lines[0]["meetsTargets"]!));
    }

    [Fact]
    public async Task A_bare_trace_takes_its_configuration_from_flags()
    {
        var run = await _tool.RunAsync("simulate ./pairs.csv --policy fifo --target B=500ms");

        Assert.Contains("Fifo ran 40 jobs in 192s on 1 worker", run.Output);
        Assert.Matches(@"b\W+20\W+500ms\W+1s\W+1s\W+1s\W+1s\W+missed", run.Output);
    }

    [Fact]
    public async Task Flags_win_over_a_configuration_file()
    {
        _tool.Write("appsettings.json", """{ "Logging": {}, "Waitwise": { "Workers": 1, "Classes": { "a": { "TargetWait": "1s" }, "b": {} } } }""");

        var run = await _tool.RunAsync("simulate ./pairs.csv --config ./appsettings.json --workers 2 --json");

        Assert.Equal((1, 0), (run.Number("classes.a.targetWait"), run.Number("classes.b.meanWait")));
    }

    [Fact]
    public async Task A_guessed_code_page_is_noted_beside_the_result()
    {
        File.WriteAllText(_tool.PathOf("old.json"), """{ "Workload": { "Jobs": 3, "Classes": { "café": { "Rate": 1, "MeanSize": "1ms" } } } }""", System.Text.Encoding.Latin1);

        var run = await _tool.RunAsync("simulate ./old.json --json");

        Assert.Equal(3, run.Number("classes.café.jobs"));
        Assert.Contains("read as Windows-1252", run.Error);
    }

    [Fact]
    public async Task Json_lines_saved_as_json_are_read_as_a_trace()
    {
        _tool.Write("log.json", """{"arrival":0,"class":"a","size":2}""" + "\n" + """{"arrival":1,"class":"a","size":2}""");

        Assert.Equal(0.5, (await _tool.RunAsync("simulate ./log.json --json")).Number("classes.a.meanWait"));
    }

    [Theory]
    [InlineData(10, "F0", true)]
    [InlineData(10, "F3", false)]
    [InlineData(1, "F0", false)]
    public async Task Arrivals_that_look_rounded_are_noted(int perSecond, string format, bool isNoted)
    {
        _tool.Write("log.csv", "arrival,class,size\n" + string.Concat(Enumerable.Range(0, 300).Select(i =>
            $"{((double)i / perSecond).ToString(format, System.Globalization.CultureInfo.InvariantCulture)},a,20ms\n")));

        var run = await _tool.RunAsync("simulate ./log.csv --json");

        Assert.Equal((isNoted, isNoted), (run.Number("classes.a.meanWait") > 0, run.Error.Contains("rounded", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_class_with_no_jobs_is_not_said_to_meet_its_target()
    {
        _tool.Write("more.json", """{ "Waitwise": { "Classes": { "a": {}, "b": {}, "idle": { "TargetWait": "1s" } } } }""");

        Assert.Matches(@"idle\W+0\W+1s\W+no jobs", (await _tool.RunAsync("simulate ./pairs.csv --config ./more.json")).Output);
    }

    [Fact]
    public async Task The_job_log_has_a_row_for_every_job_and_the_table_owns_up_to_lost_ones()
    {
        _tool.Write("jobs.csv", "arrival,class,size\n0,a,5\n1,a,1\n2,a,1.5\n4.5,a,1\n");
        _tool.Write("full.json", """{ "Waitwise": { "Classes": { "a": { "Capacity": 1, "MaxWait": "3s" } } }, "Workload": { "Trace": "jobs.csv" } }""");

        var run = await _tool.RunAsync("simulate ./full.json --jobs-out ./out.csv");

        Assert.Equal("arrival,class,size,wait,fate,level\n0,a,5,0,ran,default\n2,a,1.5,0,rejected,\n1,a,1,3,expired,\n4.5,a,1,0.5,ran,default\n", _tool.Read("out.csv"));
        Assert.Contains("a rejected 1 job", run.Output);
        Assert.Contains("a lost 1 job", run.Output);
    }

    [Fact]
    public async Task Replay_runs_every_job_for_at_least_its_size_at_the_levels_speed()
    {
        _tool.Write("quick.csv", "arrival,class,size\n0,a,0.01\n0,a,0.01\n0.005,b,0.01\n");

        var run = await _tool.RunAsync("replay ./quick.csv --level half=0.5:3 --json");

        Assert.Equal((0, 2, 1), (run.ExitCode, run.Number("classes.a.jobs"), run.Number("classes.b.jobs")));
        Assert.InRange(run.Number("elapsed") * run.Number("utilization"), 0.0599, double.MaxValue);
        Assert.Equal(3 * run.Number("utilization"), run.Number("meanPower"), 3);
    }

    [Fact]
    public async Task Replay_submits_each_job_under_its_key()
    {
        // Each key has room for its one job. Under one key, at least two of the four would be rejected.
        _tool.Write("keyed.csv", "arrival,class,size,who\n0,a,0.2,w\n0,a,0,x\n0,a,0,y\n0,a,0,z\n");
        _tool.Write("keyed.json", """
            { "Waitwise": { "Classes": { "a": { "CapacityPerKey": 1 } } }, "Workload": { "Trace": "keyed.csv", "KeyColumn": "who" } }
            """);

        var run = await _tool.RunAsync("replay ./keyed.json --json");

        Assert.Equal((0, 4), (run.ExitCode, run.Number("classes.a.jobs")));
    }

    public void Dispose() => _tool.Dispose();
}
