using System.CommandLine;
using Waitwise.Simulation;

namespace Waitwise.Experiments.Contest;

/// <summary>Runs the policies on the same seeded cases, and prints the tables of docs/design/adaptive.md.</summary>
internal static class ContestCommand
{
    private static readonly PolicyKind[] Policies =
        [PolicyKind.Adaptive, PolicyKind.StrictPriority, PolicyKind.DelayFeas, PolicyKind.EarliestDeadline, PolicyKind.Weighted, PolicyKind.Fifo];

    public static Command Create()
    {
        var seed = new Option<int>("--seed") { Description = "Selects the workloads and the targets.", DefaultValueFactory = _ => 1 };
        var cases = new Option<int>("--cases") { Description = "Cases in each row.", DefaultValueFactory = _ => 50 };
        var traces = new Option<DirectoryInfo>("--traces") { Description = "A folder of *.csv traces, each of which gets rows of its own." }.AcceptExistingOnly();
        cases.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int count) && count < 1)
            {
                result.AddError($"--cases is {count}; it must be at least 1.");
            }
        });

        var command = new Command("contest", "Count how often each policy meets every target.") { seed, cases, traces };
        command.SetAction(parsed =>
        {
            try
            {
                Run(parsed.GetValue(seed), parsed.GetValue(cases), Load(parsed.GetValue(traces)));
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

    private static void Run(int seed, int cases, List<Arena> traces)
    {
        PrintHeader(["Targets met", .. Policies.Select(policy => policy.ToString()), "p99 ratio"]);
        foreach (var arena in Arena.Generated.Concat(traces.SelectMany(trace => new[] { trace, trace.Halves() })))
        {
            PrintTargetRow(arena.Name, Draw(seed, cases, random => TargetCase.Draw(arena, random)));
        }

        PrintHeader(["Others kept safe", .. Policies.Select(policy => policy.ToString())]);
        foreach (var kind in Enum.GetValues<FloodKind>())
        {
            PrintFloodRow(kind.ToString(), Draw<Converter<PolicyKind, bool>>(seed, cases, random => FloodCase.Draw(kind, random).IsContainedBy));
        }

        PrintHeader(["Others within target", .. Policies.Select(policy => policy.ToString())]);
        foreach (var kind in Enum.GetValues<StandingKind>())
        {
            PrintFloodRow(kind.ToString(), Draw<Converter<PolicyKind, bool>>(seed, cases, random => StandingCase.Draw(kind, random).IsContainedBy));
        }

        PrintHeader(["Power", "Within 5% of targets", "Worst wait / target", "Power / fixed level's"]);
        foreach (var arena in Arena.Generated.Concat(traces))
        {
            var outcomes = Draw(seed, cases, random => PowerCase.Play(arena, random, isBudgeted: false)).ToList();
            PrintRow([arena.Name, Share(outcomes.Select(o => o.RelativeWait <= 1.05)), Median(outcomes.Select(o => o.RelativeWait)), Median(outcomes.Select(o => o.RelativePower))]);
        }

        PrintHeader(["Budget", "Within 2% of budget", "Most power / budget", "Worst wait / fixed level's target"]);
        foreach (var arena in Arena.Generated.Concat(traces))
        {
            var outcomes = Draw(seed, cases, random => PowerCase.Play(arena, random, isBudgeted: true)).ToList();
            PrintRow([arena.Name, Share(outcomes.Select(o => o.RelativePower <= 1.02)), $"{outcomes.Max(o => o.RelativePower):F2}", Median(outcomes.Select(o => o.RelativeWait))]);
        }
    }

    private static void PrintTargetRow(string name, IEnumerable<TargetCase> cases)
    {
        var results = cases.Select(targetCase => Array.ConvertAll(Policies, targetCase.Play)).ToList();
        var tails = results.Select(r => (Adaptive: TightestP99(r[0]), Strict: TightestP99(r[1]))).Select(p => p.Adaptive == p.Strict ? 1 : p.Adaptive / p.Strict);
        PrintRow([name, .. Policies.Select((_, i) => Share(results.Select(r => r[i].MeetsTargets))), Median(tails)]);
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
