using Waitwise.Cli.Input;
using Waitwise.Simulation;

namespace Waitwise.Cli.Output;

/// <summary>One run, simulated or replayed, in words and a table.</summary>
internal static class RunSummary
{
    public static void Write(Terminal terminal, LoadedInput input, SimulationResult result, bool asJson)
    {
        if (asJson)
        {
            JsonLine.Write(terminal, JsonLine.Describe(result));
            return;
        }

        terminal.WriteLine($"{input.Title}: {Headline(input, result)}");
        terminal.Write(Tabulate(result).ToTable());
        foreach (string warning in Warnings(result))
        {
            terminal.WriteLine(warning);
        }
    }

    public static string Headline(LoadedInput input, SimulationResult result) =>
        $"{result.Policy} ran {Cells.Count(result.Classes.Sum(c => c.Jobs), "job")} in {Cells.Time(result.Elapsed)} on {Cells.Count(input.Settings.Workers, "worker")}, "
        + $"{Cells.Percent(result.Utilization)} busy{(result.MeanPower > 0 ? $", at a mean of {Cells.Watts(result.MeanPower)}" : "")}.";

    public static Sheet Tabulate(SimulationResult result)
    {
        var sheet = new Sheet("Class", "Jobs", "Target", "Mean wait", "p50", "p95", "p99", "Status");
        foreach (var c in result.Classes)
        {
            Cell status = c.TargetWait is null ? Cells.None : new Cell(c.MeetsTarget ? "met" : "missed", c.MeetsTarget);
            sheet.Add(c.Name, $"{c.Jobs:N0}", Cells.Time(c.TargetWait), Cells.Time(c.MeanWait), Cells.Time(c.P50Wait), Cells.Time(c.P95Wait), Cells.Time(c.P99Wait), status);
        }

        return sheet;
    }

    public static IEnumerable<string> Warnings(SimulationResult result) =>
    [
        .. result.Classes.Where(c => c.Rejected > 0).Select(c => $"{c.Name} rejected {Cells.Count(c.Rejected, "job")} at its Capacity; the waits leave them out."),
        .. result.Classes.Where(c => c.Expired > 0).Select(c => $"{c.Name} lost {Cells.Count(c.Expired, "job")} to its MaxWait; the mean wait includes the time they waited."),
    ];
}
