using System.Text.Json.Nodes;
using Waitwise.Cli.Input;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Output;

/// <summary>One run, simulated or replayed.</summary>
internal static class RunSummary
{
    public static Summary Describe(LoadedInput input, SimulationResult result)
    {
        var sheet = new Sheet("Class", "Jobs", "Target", "Mean wait", "p50", "p95", "p99", "Status");
        foreach (var c in result.Classes)
        {
            if (c.Jobs + c.Expired == 0)
            {
                sheet.Add(c.Name, "0", Cells.Time(c.TargetWait), Cells.None, Cells.None, Cells.None, Cells.None, "no jobs");
                continue;
            }

            Cell status = c.TargetWait is null ? Cells.None : new Cell(c.MeetsTarget ? "met" : "missed", c.MeetsTarget);
            sheet.Add(c.Name, $"{c.Jobs:N0}", Cells.Time(c.TargetWait), Cells.Time(c.MeanWait), Cells.Time(c.P50Wait), Cells.Time(c.P95Wait), Cells.Time(c.P99Wait), status);
        }

        string headline = $"{result.Policy} ran {Cells.Count(result.Classes.Sum(c => c.Jobs), "job")} in {Cells.Time(result.Elapsed)} on {Cells.Count(input.Settings.Workers, "worker")}, "
            + $"{Cells.Percent(result.Utilization)} busy{(result.MeanPower > 0 ? $", at a mean of {Cells.Watts(result.MeanPower)}" : "")}"
            + (input.Settings.IsOverBudget(result.MeanPower) ? $", which is over the budget of {Cells.Watts(input.Settings.BudgetWatts)}." : ".");
        return new Summary(input.Title, [headline], sheet,
        [
            .. result.Classes.Where(c => c.Rejected > 0).Select(c => new Cell($"{c.Name} rejected {Cells.Count(c.Rejected, "job")} at its Capacity; the waits leave them out.", false)),
            .. result.Classes.Where(c => c.Expired > 0).Select(c => new Cell($"{c.Name} lost {Cells.Count(c.Expired, "job")} to its MaxWait; the mean includes the time they waited.", false)),
        ]);
    }

    public static JsonObject ToJson(SimulationResult result) => new()
    {
        ["policy"] = result.Policy,
        ["frames"] = result.Frames,
        ["elapsed"] = result.Elapsed.TotalSeconds,
        ["utilization"] = result.Utilization,
        ["meanPower"] = JsonLine.Number(result.MeanPower),
        ["meetsTargets"] = result.MeetsTargets,
        ["classes"] = JsonLine.Map(result.Classes, c => c.Name, c => new JsonObject
        {
            ["jobs"] = c.Jobs,
            ["rejected"] = c.Rejected,
            ["expired"] = c.Expired,
            ["targetWait"] = c.TargetWait?.TotalSeconds,
            ["targetPercentile"] = c.TargetPercentile,
            ["withinTarget"] = c.WithinTarget,
            ["meanWait"] = c.MeanWait.TotalSeconds,
            ["p50Wait"] = c.P50Wait.TotalSeconds,
            ["p95Wait"] = c.P95Wait.TotalSeconds,
            ["p99Wait"] = c.P99Wait.TotalSeconds,
            ["mostWaiting"] = c.MostWaiting,
            ["meetsTarget"] = c.MeetsTarget,
        }),
    };
}
