using System.Text.Json.Nodes;
using Waitwise.Cli.Input;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Output;

internal static class ComparisonSummary
{
    private const int MostClassesAcross = 6;

    public static Summary Describe(LoadedInput input, IReadOnlyList<Comparison> policies)
    {
        var classes = input.Settings.Classes;
        int targets = classes.Count(c => double.IsFinite(c.TargetWait));
        bool hasLosses = policies.Any(policy => Lost(policy) > 0);
        (string Name, string Goal, bool IsShown, Func<Comparison, Cell> Cell)[] measures =
        [
            .. classes.Select((c, i) => (c.Name, Cells.Time(c.TargetWait), true, (Func<Comparison, Cell>)(policy => Wait(policy, i)))),
            ("Met", "", targets > 0, policy => Met(policy, targets)),
            ("Power", double.IsFinite(input.Settings.BudgetWatts) ? Cells.Watts(input.Settings.BudgetWatts) : Cells.None, input.Settings.Levels[^1].Watts > 0, policy => Marked(Show(policy.Power, Cells.Watts), input.Settings.IsOverBudget(policy.Power.Mean))),
            ("Penalty", Cells.None, classes.Any(c => c.PenaltyWeight > 0), policy => Show(policy.Penalty, penalty => Cells.Number(penalty))),
            ("Jobs lost", Cells.None, hasLosses, policy => new Cell($"{Lost(policy):N0}", Lost(policy) > 0 ? false : null)),
        ];
        List<Cell[]> grid =
        [
            ["Policy", .. measures.Where(m => m.IsShown).Select(m => m.Name)],
            ["(target)", .. measures.Where(m => m.IsShown).Select(m => m.Goal)],
            .. policies.Select(policy => (Cell[])[policy.Settings.Policy.ToString(), .. measures.Where(m => m.IsShown).Select(m => m.Cell(policy))]),
        ];
        grid = classes.Length <= MostClassesAcross ? grid : [.. grid[0].Select((_, column) => grid.Select(row => row[column]).ToArray())];
        var sheet = new Sheet(grid[0].Select(cell => cell.Text));
        sheet.Rows.AddRange(grid.Skip(1));

        int seeds = policies[0].Runs.Count;
        string headline = $"Mean waits of the same {Cells.Count(input.Workload.Jobs ?? 0, "job")} on {Cells.Count(input.Settings.Workers, "worker")}"
            + (seeds > 1 ? $", over {seeds} seeds; ± is the 95% confidence interval." : ".");
        Cell[] legend = double.IsFinite(input.Settings.BudgetWatts) ? ["* misses the target or the budget."] : targets > 0 ? ["* misses the target."] : [];
        return new Summary(input.Title, [headline], sheet, targets > 0 ? legend : [.. legend, "Give targets, as in --target NAME=50ms, to bring in the other policies."]);
    }

    public static JsonObject ToJson(IReadOnlyList<Comparison> policies) => new()
    {
        ["seeds"] = policies[0].Runs.Count,
        ["policies"] = JsonLine.Map(policies, policy => policy.Settings.Policy.ToString(), policy => new JsonObject
        {
            ["meetsTargets"] = Enumerable.Range(0, policy.Settings.Classes.Length).All(policy.MeetsTarget),
            ["meanPower"] = JsonLine.Number(policy.Power.Mean),
            ["meanPowerMargin"] = JsonLine.Number(policy.Power.Margin),
            ["penalty"] = JsonLine.Number(policy.Penalty.Mean),
            ["penaltyMargin"] = JsonLine.Number(policy.Penalty.Margin),
            ["classes"] = JsonLine.Map(policy.Settings.Classes.Index(), c => c.Item.Name, c => new JsonObject
            {
                ["jobs"] = policy.Runs.Average(run => run.Classes[c.Index].Jobs),
                ["rejected"] = policy.Runs.Average(run => run.Classes[c.Index].Rejected),
                ["expired"] = policy.Runs.Average(run => run.Classes[c.Index].Expired),
                ["targetWait"] = JsonLine.Number(c.Item.TargetWait),
                ["meanWait"] = policy.Wait(c.Index).Mean,
                ["meanWaitMargin"] = policy.Wait(c.Index).Margin,
                ["p99Wait"] = policy.Runs.Average(run => run.Classes[c.Index].P99Wait.TotalSeconds),
                ["meetsTarget"] = policy.MeetsTarget(c.Index),
            }),
        }),
    };

    private static double Lost(Comparison policy) => Math.Ceiling(policy.Runs.Average(run => run.Classes.Sum(c => c.Rejected + c.Expired)));

    private static Cell Wait(Comparison policy, int index) => Marked(Show(policy.Wait(index), wait => Cells.Time(wait)), !policy.MeetsTarget(index));

    private static Cell Marked(string text, bool isMiss) => isMiss ? new Cell("*" + text, false) : text;

    private static Cell Met(Comparison policy, int targets)
    {
        int missed = Enumerable.Range(0, policy.Settings.Classes.Length).Count(index => !policy.MeetsTarget(index));
        return new Cell($"{targets - missed} of {targets}", missed == 0);
    }

    private static string Show(Estimate estimate, Func<double, string> format) =>
        format(estimate.Mean) + (estimate is { Margin: { } margin, Mean: > 0 } ? $" ±{Cells.Percent(margin / estimate.Mean)}" : "");
}
