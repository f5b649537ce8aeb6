namespace Waitwise.Cli.Tests;

public sealed class TraceFlagsTests : IDisposable
{
    private readonly Sandbox _tool = new();

    public void Dispose() => _tool.Dispose();

    [Theory]
    [InlineData("at,queue,took\n0,a,2000\n1000,b,1", "--arrival-column at --class-column queue --size-column took --arrival-unit ms --size-unit ms")]
    [InlineData("arrival;class;size\n01/02/2025 23:59:59;a;2\n02/02/2025 00:00:00;b;1", "--date-order day-first")]
    [InlineData("arrival,class,size\n2025-03-14T10:00:00Z,a,2\n2025-03-14 10:00:01,b,1", "--time-zone UTC")]
    [InlineData("arrival\tclass\tsize\n0\ta\t2,000\n1\tb\t1", "--decimal comma --encoding cp1251")]
    [InlineData("{\"@t\":2,\"class\":\"a\",\"size\":2}\n{\"@t\":2,\"class\":\"b\",\"size\":1}", "--end-column @t")]
    [InlineData("0,a,2,x\n0,a,9,y\n1,b,1,z", "--no-header --where 4=x --where 4=z")]
    [InlineData("0-a?1-2\n1-b?2-1", "--fold-ids --pattern (?<arrival>.)-(?<class>.*)-(?<size>.)")]
    public async Task Flags_say_what_the_file_does_not(string text, string flags)
    {
        _tool.Write("log.csv", text);

        Assert.Equal(2, (await _tool.RunAsync("simulate ./log.csv --json")).ExitCode);
        Assert.Equal(1, (await _tool.RunAsync($"simulate ./log.csv --json {flags}")).Number("classes.b.meanWait"));
    }

    [Theory]
    [InlineData("--size-unit", "kg")]
    [InlineData("--date-order", "year-first")]
    [InlineData("--time-zone", "Nowhere/Town")]
    [InlineData("--decimal", ";")]
    [InlineData("--encoding", "utf-9")]
    [InlineData("--where", "state")]
    [InlineData("--pattern", "(?<size>")]
    [InlineData("--pattern", "(.*)")]
    public async Task A_bad_value_is_refused_with_its_flag(string flag, string value)
    {
        var outcome = await _tool.RunAsync($"simulate ./pairs.csv {flag} {value}");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains($"{flag} has the value '{value}'; it must be", outcome.Error);
    }

    [Theory]
    [InlineData("")]
    [InlineData("\n")]
    public async Task A_JSON_document_is_no_scenario(string lineEnd)
    {
        _tool.Write("log.json", "{" + lineEnd + """ "jobs":[{"arrival":0,"class":"a","size":2,"workload":1},{"arrival":1,"class":"b","size":1}]}""");

        Assert.Contains("--rows 'jobs'", (await _tool.RunAsync("simulate ./log.json")).Error);
        Assert.Equal(1, (await _tool.RunAsync("simulate ./log.json --rows jobs --json")).Number("classes.b.meanWait"));
    }

    [Fact]
    public async Task A_scenario_says_how_to_read_its_trace_and_a_flag_wins_over_it()
    {
        _tool.Write("log.json", """{"jobs":[{"end":2,"q":"a","t":2000,"ok":1},{"end":2,"q":"b","t":1000,"ok":1},{"end":9,"q":"b","t":1000,"ok":0}]}""");
        _tool.Write("run.json", """
            { "Workload": { "Trace": "log.json", "Rows": "jobs", "EndColumn": "end", "ClassColumn": "q", "SizeColumn": "t", "SizeUnit": "ms", "Where": [ "ok=1" ] } }
            """);

        Assert.Equal(1, (await _tool.RunAsync("simulate ./run.json --json")).Number("classes.b.meanWait"));
        Assert.Equal(0.5, (await _tool.RunAsync("simulate ./run.json --json --where q!=c")).Number("classes.b.meanWait"));
    }

    [Fact]
    public async Task The_unit_of_sizes_is_not_questioned_once_they_are_scaled()
    {
        _tool.Write("log.csv", "arrival,class,size\n0s,a,50000\n10s,b,70000");

        Assert.Contains("implausible", (await _tool.RunAsync("simulate ./log.csv --json")).Error);
        Assert.DoesNotContain("--size-unit", (await _tool.RunAsync("simulate ./log.csv --json --utilization 0.5")).Error);
    }

    [Fact]
    public async Task The_reader_s_notes_go_to_standard_error()
    {
        _tool.Write("log.csv", "arrival,class,size\n1741944413000,a,2\n1741944414000,b,1");

        var outcome = await _tool.RunAsync("simulate ./log.csv --json");

        Assert.StartsWith("note: Arrivals were read as milliseconds", outcome.Error);
        Assert.Equal(1, outcome.Number("classes.b.meanWait"));
    }
}
