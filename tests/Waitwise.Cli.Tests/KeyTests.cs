namespace Waitwise.Cli.Tests;

public sealed class KeyTests : IDisposable
{
    private const string Flooder = "=<b>[red]\u001b[2J";
    private const string Flood = "./flood.csv --key-column tenant --target bulk=3s --target click=2s";

    private readonly Sandbox _tool = new();

    // One key brings 100 jobs of 1 s at once. Every ten seconds another key brings one, and a click comes.
    public KeyTests() => _tool.Write(
        "flood.csv",
        "arrival,class,size,tenant\n"
        + string.Concat(Enumerable.Repeat($"0,bulk,1,{Flooder}\n", 100))
        + string.Concat(Enumerable.Range(1, 100).Select(i => $"{i * 10}.5,bulk,1,k{i}\n{i * 10}.75,click,0.1,\n")));

    [Fact]
    public async Task Plan_blames_the_key_and_leaves_the_other_class_its_target()
    {
        var run = await _tool.RunAsync($"plan {Flood} --json");

        Assert.Equal((1, """["bulk"]"""), (run.ExitCode, run["conflict"]!.ToJsonString()));
        Assert.Equal((101, Flooder, 0.5), ((int)run["classes.bulk.keys.count"]!, (string?)run["classes.bulk.keys.heaviest"], run.Number("classes.bulk.keys.heaviestShare")));
        Assert.InRange(run.Number("classes.bulk.keys.othersMeanWait"), 0, 1.1);
        Assert.Equal(2, run.Number("classes.click.suggestedTarget"));
        Assert.Contains("Infeasible, but only for the key", (await _tool.RunAsync($"plan {Flood}")).Output);
    }

    [Fact]
    public async Task Compare_shows_what_the_other_keys_get()
    {
        var run = await _tool.RunAsync($"compare {Flood} --json");

        Assert.False((bool)run["policies.StrictPriority.classes.bulk.meetsTarget"]!);
        Assert.True((bool)run["policies.StrictPriority.classes.bulk.keys.othersMeetTarget"]!);
        Assert.Null(run["policies.StrictPriority.classes.click.keys"]);
        Assert.Contains("bulk, other keys", (await _tool.RunAsync($"compare {Flood}")).Output);
    }

    [Theory]
    [InlineData("simulate")]
    [InlineData("plan")]
    [InlineData("compare")]
    public async Task A_key_stays_text_in_the_terminal_and_the_report(string command)
    {
        var run = await _tool.RunAsync($"{command} {Flood} --report ./report.html");

        Assert.Contains("=<b>[red]", run.Output);
        Assert.Contains("=&lt;b&gt;[red]", _tool.Read("report.html"));
        Assert.DoesNotContain('\u001b', run.Output + run.Error + _tool.Read("report.html"));
    }

    [Fact]
    public async Task The_job_log_ends_with_the_key_as_text_and_reads_back()
    {
        _tool.Write("keys.csv", "arrival,class,size,who\n0,a,1,=1+1\n2,a,1,\"x,\"\"y\"\"\"\n4,a,1,\n6,a,2,é\n");

        var first = await _tool.RunAsync("simulate ./keys.csv --key-column who --jobs-out ./out.csv --json");
        await _tool.RunAsync("simulate ./keys.csv --jobs-out ./plain.csv");

        Assert.Equal(
            ["arrival,class,size,wait,fate,level,key", "0,a,1,0,ran,default,'=1+1", "2,a,1,0,ran,default,\"x,\"\"y\"\"\"", "4,a,1,0,ran,default,", "6,a,2,0,ran,default,é", ""],
            _tool.Read("out.csv").Split('\n'));
        Assert.Equal(0xef, File.ReadAllBytes(_tool.PathOf("out.csv"))[0]);
        Assert.StartsWith("arrival,class,size,wait,fate,level\n", _tool.Read("plain.csv"));
        Assert.Equal(first.Output, (await _tool.RunAsync("simulate ./out.csv --key-column key --json")).Output);
    }

    [Theory]
    [InlineData("", "the work with no key in a needs 2.02 workers")]
    [InlineData("--key-column who", "the key 'big' of a needs 1.52 workers")]
    public async Task A_key_that_needs_more_than_its_MaxWorkersPerKey_is_an_overload(string flags, string verdict)
    {
        _tool.Write("capped.json", """{ "Waitwise": { "Workers": 8, "Classes": { "a": { "TargetWait": "1s", "MaxWorkersPerKey": 1 } } } }""");
        _tool.Write("keys.csv", "arrival,class,size,who\n" + string.Concat(Enumerable.Range(0, 100).Select(i => $"{i},a,1.5,big\n{i},a,0.5,small\n")));

        var run = await _tool.RunAsync($"plan ./keys.csv --config ./capped.json {flags}");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains($"Infeasible: {verdict} and its MaxWorkersPerKey is 1", run.Output);
    }

    [Fact]
    public async Task A_full_key_does_not_make_targets_look_feasible_and_its_limits_are_printed()
    {
        _tool.Write("limits.json", """
            { "Waitwise": { "Classes": { "bulk": { "CapacityPerKey": 1, "MaxWorkersPerKey": 1 }, "click": {} } } }
            """);

        var run = await _tool.RunAsync($"plan {Flood} --config ./limits.json --json");

        Assert.Equal(1, run.ExitCode);
        Assert.Null(run["workersNeeded"]);
        Assert.Contains("\"MaxWorkersPerKey\":1,\"CapacityPerKey\":1", run["configuration"]!.ToJsonString());
    }

    public void Dispose() => _tool.Dispose();
}
