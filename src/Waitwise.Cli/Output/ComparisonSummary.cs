using System.Text.Json.Nodes;
using Waitwise.Cli.Input;
using Waitwise.Configuration;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Output;

internal static class ComparisonSummary
{
    private const int MostClassesAcross = 6;

    public static Summary Describe(LoadedInput input, IReadOnlyList<Comparison> policies)
    {
        var settings = input.Settings;
        var measures = Measures(settings, policies).ToList();
        List<Cell[]> grid =
        [
            ["Policy", .. measures.Select(m => m.Name)],
            ["(target)", .. measures.Select(m => m.Goal)],
            .. policies.Select(policy => (Cell[])[policy.Settings.Policy.ToString(), .. measures.Select(m => m.Cell(policy))]),
        ];
        if (settings.Classes.Length > MostClassesAcross)
        {
            grid = [.. grid[0].Select((_, column) => grid.Select(row => row[column]).ToArray())];
        }

        var sheet = new Sheet(grid[0].Select(cell => cell.Text));
        sheet.Rows.AddRange(grid.Skip(1));

        int seeds = policies[0].Runs.Count;
        string headline = $"{(settings.HasPercentiles() ? "Waits" : "Mean waits")} of the same {Cells.Count(input.Workload.Jobs ?? 0, "job")} "
            + $"on {Cells.Count(settings.Workers, "worker")}"
            + (seeds > 1 ? $", over {seeds} seeds; ± is the 95% confidence interval." : ".");
        return new Summary(input, [headline], sheet, [.. Legend(settings, policies)]) { Cautions = [.. FindCautions(settings, policies)] };
    }

    public static JsonObject ToJson(IReadOnlyList<Comparison> policies) => new()
    {
        ["seeds"] = policies[0].Runs.Count,
        ["policies"] = JsonLine.Map(policies, policy => policy.Settings.Policy.ToString(), policy => new JsonObject
        {
            ["meetsTargets"] = !policy.IsCutShort && Enumerable.Range(0, policy.Settings.Classes.Length).All(policy.MeetsTarget),
            ["cutShort"] = policy.IsCutShort,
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
                ["targetPercentile"] = c.Item.TargetPercentile,
                ["withinTarget"] = policy.WithinTarget(c.Index)?.Mean,
                ["withinTargetMargin"] = policy.WithinTarget(c.Index)?.Margin,
                ["meanWait"] = policy.Wait(c.Index).Mean,
                ["meanWaitMargin"] = policy.Wait(c.Index).Margin,
                ["p99Wait"] = policy.Runs.Average(run => run.Classes[c.Index].P99Wait.TotalSeconds),
                ["meetsTarget"] = policy.MeetsTarget(c.Index),
                ["keys"] = KeyText.ToJson(policy.Keys.GetValueOrDefault(c.Item.Name)),
            }),
        }),
    };

    private static IEnumerable<(string Name, string Goal, Func<Comparison, Cell> Cell)> Measures(Settings settings, IReadOnlyList<Comparison> policies)
    {
        foreach (var (index, c) in settings.Classes.Index())
        {
            string goal = Cells.Target(c.TargetWait, c.TargetPercentile);
            yield return (c.Name, goal, policy => Waited(policy, index));
            if (NotableKeys(policies, c) is not null)
            {
                yield return ($"{c.Name}, other keys", goal, policy => Waited(policy.Keys[c.Name]));
            }
        }

        if (settings.Targets().Count(double.IsFinite) is > 0 and var targets)
        {
            yield return ("Met", "", policy => Met(policy, targets));
        }

        if (settings.Levels[^1].Watts > 0)
        {
            string budget = double.IsFinite(settings.BudgetWatts) ? Cells.Watts(settings.BudgetWatts) : Cells.None;
            yield return ("Power", budget, policy => Marked(Show(policy.Power, Cells.Watts), settings.IsOverBudget(policy.Power.Mean)));
        }

        if (settings.Classes.Any(c => c.PenaltyWeight > 0))
        {
            yield return ("Penalty", Cells.None, policy => Show(policy.Penalty, penalty => Cells.Number(penalty)));
        }

        if (policies.Any(policy => Lost(policy) > 0))
        {
            yield return ("Jobs lost", Cells.None, policy => new Cell($"{Lost(policy):N0}", Lost(policy) > 0 ? false : null));
        }
    }

    private static IEnumerable<Cell> Legend(Settings settings, IReadOnlyList<Comparison> policies)
    {
        bool hasTargets = settings.Targets().Any(double.IsFinite);
        if (double.IsFinite(settings.BudgetWatts))
        {
            yield return "* misses the target or the budget.";
        }
        else if (hasTargets)
        {
            yield return "* misses the target.";
        }

        if (!hasTargets)
        {
            yield return "Give targets, as in --target NAME=50ms, to bring in the other policies.";
        }

        if (settings.HasPercentiles())
        {
            yield return "A percentage is the share of jobs that started within the target, and a time is a mean wait.";
            yield return "The four published policies are left out, since they are about means.";
        }

        foreach (var keys in settings.Classes.Select(c => NotableKeys(policies, c)).OfType<OtherKeys>())
        {
            yield return $"{KeyText.Spread(keys)} \"Other keys\" leaves it out.";
        }
    }

    private static IEnumerable<string> FindCautions(Settings settings, IReadOnlyList<Comparison> policies)
    {
        var fifo = policies.First(policy => policy.Settings.Policy == PolicyKind.Fifo).Runs;
        var cautions = Cautions.TooFewJobs(settings, i => fifo.Sum(run => run.Classes[i].Jobs + run.Classes[i].Expired + run.Classes[i].Rejected))
            .Concat(policies.SelectMany(policy => policy.Runs).Select(run => run.Overload).OfType<string>().Take(1));
        return fifo.All(run => run.FormsNoQueue()) ? cautions.Append(Cautions.NoQueue) : cautions;
    }

    private static OtherKeys? NotableKeys(IReadOnlyList<Comparison> policies, ClassSettings jobClass) =>
        policies.Select(policy => policy.Keys.GetValueOrDefault(jobClass.Name)).FirstOrDefault(keys => keys is { IsNotable: true });

    private static double Lost(Comparison policy) => Math.Ceiling(policy.Runs.Average(run => run.Classes.Sum(c => c.Rejected + c.Expired)));

    private static Cell Waited(Comparison policy, int index)
    {
        if (policy.Settings.Classes[index].TargetPercentile is null || policy.WithinTarget(index) is not { } within)
        {
            return Marked(Show(policy.Wait(index), wait => Cells.Time(wait)), !policy.MeetsTarget(index));
        }

        return Marked(Cells.Share(within.Mean) + (within.Margin is { } margin ? $" ±{margin * 100:0.##}" : ""), !policy.MeetsTarget(index));
    }

    private static Cell Waited(OtherKeys keys) =>
        Marked(keys.Class.TargetPercentile is null ? Cells.Time(keys.MeanWait) : Cells.Share(keys.WithinTarget), !keys.MeetsTarget);

    private static Cell Marked(string text, bool isMiss) => isMiss ? new Cell("*" + text, false) : text;

    private static Cell Met(Comparison policy, int targets)
    {
        int missed = Enumerable.Range(0, policy.Settings.Classes.Length).Count(index => !policy.MeetsTarget(index));
        return new Cell($"{targets - missed} of {targets}", missed == 0);
    }

    private static string Show(Estimate estimate, Func<double, string> format) =>
        format(estimate.Mean) + (estimate is { Margin: { } margin, Mean: > 0 } ? $" ±{Cells.Percent(margin / estimate.Mean)}" : "");
}
