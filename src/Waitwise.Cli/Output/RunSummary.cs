using System.Text.Json.Nodes;
using Waitwise.Cli.Input;
using Waitwise.Configuration;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Output;

/// <summary>One run, simulated or replayed.</summary>
internal static class RunSummary
{
    /// <param name="input">What was run.</param>
    /// <param name="result">The run.</param>
    /// <param name="keys">By name, the classes that have several keys, if those were watched.</param>
    public static Summary Describe(LoadedInput input, SimulationResult result, IReadOnlyDictionary<string, OtherKeys>? keys = null)
    {
        var settings = input.Settings;
        string headline = $"{result.Policy} ran {Cells.Count(result.Classes.Sum(c => c.Jobs), "job")} in {Cells.Time(result.Elapsed)} "
            + $"on {Cells.Count(settings.Workers, "worker")}, {Cells.Percent(result.Utilization)} busy"
            + (result.MeanPower > 0 ? $", at a mean of {Cells.Watts(result.MeanPower)}" : "")
            + (settings.IsOverBudget(result.MeanPower) ? $", which is over the budget of {Cells.Watts(settings.BudgetWatts)}." : ".");
        Cell[] after = [.. Losses(settings, result), .. (keys?.Values ?? []).Select(tally => KeyText.Describe(tally, result.Policy))];
        return new Summary(input, [headline], Tabulate(result, settings.HasPercentiles()), after)
        {
            Cautions = result.Overload is { } overload ? [overload] : [],
        };
    }

    public static JsonObject ToJson(SimulationResult result, IReadOnlyDictionary<string, OtherKeys>? keys = null) => new()
    {
        ["policy"] = result.Policy,
        ["frames"] = result.Frames,
        ["elapsed"] = result.Elapsed.TotalSeconds,
        ["utilization"] = result.Utilization,
        ["meanPower"] = JsonLine.Number(result.MeanPower),
        ["meetsTargets"] = result.MeetsTargets,
        ["cutShort"] = result.IsCutShort,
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
            ["keys"] = KeyText.ToJson(keys?.GetValueOrDefault(c.Name)),
        }),
    };

    private static Sheet Tabulate(SimulationResult result, bool hasPercentiles) => Sheet.Of(
        result.Classes,
        ("Class", true, c => c.Name),
        ("Jobs", true, c => $"{c.Jobs:N0}"),
        ("Target", true, c => Cells.Target(c.TargetWait?.TotalSeconds, c.TargetPercentile)),
        ("Within it", hasPercentiles, c => HasJobs(c) ? Cells.Share(c.WithinTarget) : Cells.None),
        ("Mean wait", true, c => Wait(c, c.MeanWait)),
        ("p50", true, c => Wait(c, c.P50Wait)),
        ("p95", true, c => Wait(c, c.P95Wait)),
        ("p99", true, c => Wait(c, c.P99Wait)),
        ("Status", true, Status));

    private static bool HasJobs(ClassResult c) => c.Jobs + c.Expired > 0;

    private static string Wait(ClassResult c, TimeSpan wait) => HasJobs(c) ? Cells.Time(wait) : Cells.None;

    private static Cell Status(ClassResult c) => c switch
    {
        _ when !HasJobs(c) => "no jobs",
        { TargetWait: null } => Cells.None,
        _ => new Cell(c.MeetsTarget ? "met" : "missed", c.MeetsTarget),
    };

    private static IEnumerable<Cell> Losses(Settings settings, SimulationResult result)
    {
        foreach (var (c, jobClass) in result.Classes.Zip(settings.Classes).Where(c => c.First.Rejected > 0))
        {
            string limit = jobClass.CapacityPerKey == int.MaxValue ? "Capacity" : "Capacity or CapacityPerKey";
            yield return new Cell($"{c.Name} rejected {Cells.Count(c.Rejected, "job")} at its {limit}; the waits leave them out.", false);
        }

        foreach (var c in result.Classes.Where(c => c.Expired > 0))
        {
            string effect = c.TargetPercentile is null ? "the mean includes the time they waited" : "they count as late";
            yield return new Cell($"{c.Name} lost {Cells.Count(c.Expired, "job")} to its MaxWait; {effect}.", false);
        }
    }
}
