namespace Waitwise.Cli.Tests;

public sealed class CompareTests : IDisposable
{
    private readonly Sandbox _tool = new();

    [Theory]
    [InlineData("", "Adaptive Fifo")]
    [InlineData("--target a=1s", "Adaptive DelayFeas Fifo StrictPriority Weighted EarliestDeadline")]
    [InlineData("--target a=1s --level x=1:1 --level y=2:8", "Adaptive DelayFeas DynPower Fifo StrictPriority Weighted EarliestDeadline")]
    [InlineData("--config ./fair.json", "Adaptive DelayFair PwDelayFair Fifo")]
    public async Task The_policies_are_those_with_something_to_act_on(string flags, string policies)
    {
        _tool.Write("fair.json", """{ "Waitwise": { "Classes": { "a": { "PenaltyWeight": 1 }, "b": {} }, "Power": { "BudgetWatts": 1, "Levels": [ { "Speed": 1, "Watts": 1 } ] } } }""");

        var run = await _tool.RunAsync($"compare ./pairs.csv --json {flags}");

        Assert.Equal(policies.Split(' '), run["policies"]!.AsObject().Select(policy => policy.Key));
        Assert.Null(run["policies.Fifo.classes.a.meanWaitMargin"]);
    }

    [Fact]
    public async Task A_generated_workload_gets_the_mean_and_interval_of_its_seeds()
    {
        async Task<double> WaitWith(int seed) => (await _tool.RunAsync($"simulate {Sandbox.PaperQueue} --policy Fifo --seed {seed} --json")).Number("classes.a.meanWait");
        var (first, second) = (await WaitWith(4), await WaitWith(5));

        var run = await _tool.RunAsync($"compare {Sandbox.PaperQueue} --seed 4 --seeds 2 --json");

        Assert.Equal((first + second) / 2, run.Number("policies.Fifo.classes.a.meanWait"), 9);
        Assert.Equal(12.706 * Math.Abs(first - second) / 2, run.Number("policies.Fifo.classes.a.meanWaitMargin"), 6);
    }

    [Fact]
    public async Task The_table_marks_a_miss_without_colour()
    {
        var run = await _tool.RunAsync("compare ./pairs.csv --target a=2s --target b=500ms");

        Assert.Matches(@"Fifo\W+0s\W+\*1s\W+1 of 2", run.Output);
        Assert.Matches(@"StrictPriority[^\w*]+1s\W+0s\W+2 of 2", run.Output);
    }

    [Theory]
    [InlineData("compare", @"Fifo[^\n]+\*0.8333 W")]
    [InlineData("simulate --policy Fifo", "over the budget of 0.5 W")]
    public async Task Power_over_the_budget_is_marked(string command, string mark)
    {
        // Forty seconds at 4 W in 192.
        string line = $"{command} ./pairs.csv --level full=1:4 --budget-watts";

        Assert.Matches(mark, (await _tool.RunAsync($"{line} 0.5")).Output);
        Assert.DoesNotMatch(@"\*0|over the budget", (await _tool.RunAsync($"{line} 0.9")).Output);
    }

    [Fact]
    public async Task Many_classes_go_down_the_side()
    {
        _tool.Write("many.csv", "arrival,class,size\n" + string.Concat(Enumerable.Range(0, 9).Select(i => $"0,c{i},1\n")));

        Assert.Matches(@"c8\W+8s\W+8s", (await _tool.RunAsync("compare ./many.csv")).Output);
    }

    public void Dispose() => _tool.Dispose();
}
