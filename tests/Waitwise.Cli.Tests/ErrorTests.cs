namespace Waitwise.Cli.Tests;

public sealed class ErrorTests : IDisposable
{
    private readonly Sandbox _tool = new();

    [Theory]
    [InlineData("simulat", "simulat")]
    [InlineData("simulate", "Name a scenario or a trace")]
    [InlineData("simulate ./absent.csv", "does not exist")]
    [InlineData("simulate ./", "is a folder")]
    [InlineData("simulate ./pairs.csv --taget a=1s", "did you mean --target?")]
    [InlineData("simulate ./pairs.csv --target a=50", "--target has the value '50'; it must be above 0, and a duration with a unit")]
    [InlineData("simulate ./pairs.csv --target 50ms", "such as preview=50ms")]
    [InlineData("simulate ./pairs.csv --target c=1s", "There is no class 'c'. The classes are 'a', 'b'.")]
    [InlineData("simulate ./pairs.csv --target a=1s --target A=2s", "names 'A' twice")]
    [InlineData("simulate ./pairs.csv --policy 3", "one of Adaptive")]
    [InlineData("simulate ./pairs.csv --workers 0", "from 1 to 1024")]
    [InlineData("simulate ./pairs.csv --level eco=0.5", "a speed, a colon and watts")]
    [InlineData("simulate ./pairs.csv --policy PwDelayFair", "BudgetWatts is missing")]
    [InlineData("simulate ./pairs.csv --jobs-out ./pairs.csv", "another file than the input")]
    [InlineData("simulate ./pairs.csv --jobs-out ./no/out.csv", "in a folder that exists")]
    [InlineData("simulate ./pairs.csv ./pairs.csv --report ./r.html", "name one file")]
    [InlineData("plan ./pairs.csv --target a=1s b=1s", "Repeat a flag before each of its values")]
    [InlineData("plan ./pairs.csv ./lacking.json", "needs --config before it")]
    [InlineData("plan ./pairs.csv --verbose", "'--verbose' is not a flag of this command.")]
    [InlineData("plan --rate a=1", "The class 'a' has no --size")]
    [InlineData("plan --rate a=1 --size a=1ms --size b=1ms", "The class 'b' has no --rate")]
    [InlineData("plan ./negative.csv", "negative.csv, line 3, column 'size', value '-1'")]
    [InlineData("plan ./lacking.json", "pairs.csv, line 3, column 'class', value 'b'")]
    [InlineData("plan ./array.json", "There is no column 'size'")]
    [InlineData("compare ./pairs.csv --seeds 3", "a trace has nothing random")]
    [InlineData("replay ./lacking.json --config ./lacking.json", "holds its own configuration")]
    public async Task Bad_input_exits_with_2_and_says_what_to_do(string line, string message)
    {
        _tool.Write("negative.csv", "arrival,class,size\n0,a,1\n1,a,-1\n");
        _tool.Write("array.json", "[\r\n  {\r\n    \"arrival\": 0,\r\n    \"class\": \"a\",\r\n    \"took\": 1\r\n  }\r\n]\r\n");
        _tool.Write("lacking.json", """{ "Waitwise": { "Classes": { "a": {} } }, "Workload": { "Trace": "pairs.csv" } }""");

        var run = await _tool.RunAsync(line);

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error);
        Assert.DoesNotMatch(@"Exception|   at ", run.Error);
    }

    [Theory]
    [InlineData("simulate --jobs-out ./kept.txt")]
    [InlineData("compare --report ./kept.txt")]
    [InlineData("plan --workers 2 --report ./kept.txt")]
    public async Task An_interrupted_run_exits_with_130_and_leaves_an_older_output_as_it_was(string command)
    {
        _tool.Write("kept.txt", "old");
        using var stop = new CancellationTokenSource();

        var running = _tool.RunAsync($"{command} --rate a=1 --size a=0.5s --jobs 1e15", stop.Token);
        Assert.True(SpinWait.SpinUntil(() => _tool.Files.Count() > 2 || running.IsCompleted, TimeSpan.FromMinutes(1)));
        await stop.CancelAsync();

        Assert.Equal(130, (await running).ExitCode);
        Assert.Equal(["kept.txt", "pairs.csv"], _tool.Files);
        Assert.Equal("old", _tool.Read("kept.txt"));
    }

    [Fact]
    public async Task With_no_arguments_the_tool_lists_its_commands()
    {
        var run = await _tool.RunAsync("");

        Assert.Equal(0, run.ExitCode);
        Assert.Matches(@"(?s)waitwise \[command\].*plan.*compare.*simulate.*replay", run.Output);
    }

    public void Dispose() => _tool.Dispose();
}
