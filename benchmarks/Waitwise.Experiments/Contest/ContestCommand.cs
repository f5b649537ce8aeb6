using System.CommandLine;
using System.Globalization;
using Waitwise.Simulation;

namespace Waitwise.Experiments.Contest;

/// <summary>Runs the policies on the same seeded cases, and prints the tables of docs/design/contest.md.</summary>
internal static class ContestCommand
{
    private static readonly PolicyKind[] Policies =
        [PolicyKind.Adaptive, PolicyKind.StrictPriority, PolicyKind.DelayFeas, PolicyKind.EarliestDeadline, PolicyKind.Weighted, PolicyKind.Fifo];

    public static Command Create()
    {
        var seed = new Option<int>("--seed") { Description = "Selects the workloads and the targets.", DefaultValueFactory = _ => 1 };
        var cases = new Option<int>("--cases") { Description = "Cases in each row.", DefaultValueFactory = _ => 50 };
        var traces = new Option<DirectoryInfo>("--traces") { Description = "A folder of *.csv traces, each of which gets rows of its own." };
        traces.AcceptExistingOnly();
        var tables = new Option<ContestTable[]>("--table") { Description = "A table to print. By default, all." };
        cases.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int count) && count < 1)
            {
                result.AddError($"--cases is {count}; it must be at least 1.");
            }
        });

        var command = new Command("contest", "Count how often each policy meets every target.") { seed, cases, traces, tables };
        command.SetAction(parsed =>
        {
            try
            {
                var arenas = Load(parsed.GetValue(traces));
                foreach (var table in parsed.GetValue(tables) is { Length: > 0 } chosen ? chosen : Enum.GetValues<ContestTable>())
                {
                    Run(table, parsed.GetValue(seed), parsed.GetValue(cases), arenas);
                }

                return 0;
            }
            catch (Exception exception) when (exception is TraceFormatException or IOException or InvalidDataException or UnauthorizedAccessException)
            {
                Console.Error.WriteLine(exception.Message);
                return 2;
            }
        });
        return command;
    }

    private static List<Arena> Load(DirectoryInfo? folder)
    {
        var files = folder?.GetFiles("*.csv").OrderBy(file => file.Name, StringComparer.Ordinal).ToList();
        return files is [] ? throw new InvalidDataException($"{folder} holds no *.csv file.") : [.. files?.Select(Arena.FromFile) ?? []];
    }

    private static void Run(ContestTable table, int seed, int cases, List<Arena> traces)
    {
        var arenas = Arena.Generated.Concat(traces);
        string[] policies = [.. Policies.Select(policy => policy.ToString())];
        switch (table)
        {
            case ContestTable.Targets:
                PrintHeader(["Targets met (worst)", .. policies, "p99 ratio"]);
                foreach (var arena in Arena.Generated.Concat(traces.SelectMany(trace => new[] { trace, trace.Halves() })))
                {
                    PrintTargetRow(arena.Name, Draw(seed, cases, random => TargetCase.Draw(arena, random)));
                }

                break;
            case ContestTable.Floods:
                PrintHeader(["Others kept safe", .. policies]);
                foreach (var kind in Enum.GetValues<FloodKind>())
                {
                    PrintFloodRow(kind.ToString(), Draw<Converter<PolicyKind, bool>>(seed, cases, random => FloodCase.Draw(kind, random).IsContainedBy));
                }

                break;
            case ContestTable.Standing:
                PrintHeader(["Others within target", .. policies]);
                foreach (var kind in Enum.GetValues<StandingKind>())
                {
                    PrintFloodRow(kind.ToString(), Draw<Converter<PolicyKind, bool>>(seed, cases, random => StandingCase.Draw(kind, random).IsContainedBy));
                }

                break;
            default:
                PrintPowerTable(table == ContestTable.Budget, arenas, seed, cases);
                break;
        }
    }

    private static void PrintPowerTable(bool isBudgeted, IEnumerable<Arena> arenas, int seed, int cases)
    {
        PrintHeader(isBudgeted
            ? ["Budget", "Within 2% of budget", "Most power / budget", "Worst wait / fixed level's target"]
            : ["Power", "Within 5% of targets", "Worst wait / target", "Power / fixed level's"]);
        foreach (var arena in arenas)
        {
            var outcomes = Draw(seed, cases, random => PowerCase.Play(arena, random, isBudgeted)).ToList();
            double[] waits = [.. outcomes.Select(outcome => outcome.RelativeWait)];
            double[] powers = [.. outcomes.Select(outcome => outcome.RelativePower)];
            PrintRow(isBudgeted
                ? [arena.Name, Share(powers.Select(power => power <= 1.02)), $"{powers.Max():F2}", Median(waits)]
                : [arena.Name, Share(waits.Select(wait => wait <= 1.05)), $"{Median(waits)} ({waits.Max():F1})", Median(powers)]);
        }
    }

    private static void PrintTargetRow(string name, IEnumerable<TargetCase> cases)
    {
        var results = cases.Select(targetCase => Array.ConvertAll(Policies, targetCase.Play)).ToList();
        var tails = results
            .Select(r => (Adaptive: TightestP99(r[0]), Strict: TightestP99(r[1])))
            .Select(p99 => p99.Adaptive == p99.Strict ? 1 : p99.Adaptive / p99.Strict);
        PrintRow([name, .. Policies.Select((_, i) => Score([.. results.Select(r => r[i])])), Median(tails)]);
    }

    private static string Score(SimulationResult[] results)
    {
        double worst = results.SelectMany(result => result.Classes).Max(c => c.MeanWait / c.TargetWait!.Value);
        return $"{Share(results.Select(result => result.MeetsTargets))} ({worst.ToString(worst < 10 ? "F1" : "N0", CultureInfo.InvariantCulture)})";
    }

    private static void PrintFloodRow(string name, IEnumerable<Converter<PolicyKind, bool>> floods)
    {
        var verdicts = floods.Select(isContainedBy => Array.ConvertAll(Policies, isContainedBy)).ToList();
        PrintRow([name, .. Policies.Select((_, i) => Share(verdicts.Select(verdict => verdict[i])))]);
    }

    // Each row has a generator of its own, so adding a trace leaves the other rows as they were.
    private static IEnumerable<T> Draw<T>(int seed, int cases, Func<Random, T> draw)
    {
        var random = new Random(seed);
        return Enumerable.Range(0, cases).Select(_ => draw(random));
    }

    private static TimeSpan TightestP99(SimulationResult result) => result.Classes.MinBy(c => c.TargetWait)!.P99Wait;

    private static string Share(IEnumerable<bool> passes) => $"{100 * passes.Average(passed => passed ? 1.0 : 0):F0}%";

    private static string Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return $"{(sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2:F2}";
    }

    private static void PrintHeader(string[] titles)
    {
        Console.WriteLine();
        PrintRow(titles);
        Console.WriteLine("|" + string.Concat(titles.Select(_ => "---|")));
    }

    private static void PrintRow(string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
