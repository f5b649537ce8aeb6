using System.CommandLine;
using System.Text.Json.Nodes;
using Waitwise.Cli.Output;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Cli.Power;

internal sealed class ProbeCommand : MachineCommand
{
    private readonly Option<bool> _json = new("--json") { Description = "Print one line of JSON." };
    private readonly Terminal _terminal;

    public ProbeCommand(Terminal terminal)
        : base("probe", "Show the CPU policies and energy counters that this machine offers. It changes nothing.")
    {
        _terminal = terminal;
        Options.Add(_json);
    }

    protected override int Run(ParseResult parsed, CpufreqTree tree, CancellationToken cancellationToken)
    {
        var report = new MachineReport(tree);
        if (parsed.GetValue(_json))
        {
            JsonLine.Write(_terminal, Describe(report));
        }
        else
        {
            Print(report, SameTreeFlags(parsed));
        }

        return ExitCode.Success;
    }

    private static JsonObject Describe(MachineReport report) => new()
    {
        ["cpufreq"] = new JsonObject
        {
            ["problem"] = report.CpufreqProblem,
            ["policies"] = List(report.Policies, found => new JsonObject
            {
                ["number"] = found.Number,
                ["problem"] = found.Problem,
                ["cpus"] = List(found.Policy?.OnlineCpus, cpu => cpu),
                ["offlineCpus"] = List(found.Policy?.OfflineCpus, cpu => cpu),
                ["cpusOnSameClock"] = List(found.Policy?.CpusOnSameClock, cpu => cpu),
                ["driver"] = found.Policy?.Driver,
                ["governor"] = found.Policy?.Governor,
                ["method"] = found.Policy?.HasUserspace switch { true => "setspeed", false => "limits", null => null },
                ["megahertz"] = List(found.Policy?.Frequencies, khz => khz / 1000.0),
                ["transitionLatency"] = found.Policy?.Latency?.TotalSeconds,
            }),
        },
        ["rapl"] = new JsonObject
        {
            ["problem"] = report.RaplProblem,
            ["zones"] = List(report.Zones, zone => new JsonObject
            {
                ["zone"] = Path.GetFileName(zone.Directory),
                ["name"] = zone.Name,
                ["counted"] = zone.IsCounted,
            }),
        },
    };

    private static JsonArray List<T>(T[]? items, Func<T, JsonNode?> describe) => new([.. (items ?? []).Select(describe)]);

    private void Print(MachineReport report, string treeFlags)
    {
        if (report.CpufreqProblem is not null)
        {
            _terminal.WriteLine($"Frequencies cannot be set. {report.CpufreqProblem}");
        }

        foreach (var (number, policy, problem) in report.Policies)
        {
            _terminal.WriteLine($"CPU policy {number}: {problem ?? "ready"}", Sheet.StyleOf(problem is null));
            if (policy is not null)
            {
                Print(policy);
            }
        }

        _terminal.WriteLine();
        _terminal.WriteLine(report.RaplProblem is null ? "Energy can be measured by RAPL." : $"Energy can only be modelled. {report.RaplProblem}");
        foreach (var zone in report.Zones)
        {
            _terminal.WriteLine($"  {Path.GetFileName(zone.Directory),-20} {zone.Name,-16} {(zone.IsCounted ? "counted" : "left out: it overlaps another")}");
        }

        if (report.Policies.Where(found => found.Problem is null).Select(found => found.Number).ToArray() is { Length: > 0 } ready)
        {
            _terminal.WriteLine();
            string selection = ready.Length == report.Policies.Length ? "all" : string.Join(',', ready);
            _terminal.WriteLine($"To measure the levels: waitwise power calibrate --policies {selection}{treeFlags}");
        }
    }

    private void Print(CpuPolicy policy)
    {
        string offline = policy.OfflineCpus.Length == 0 ? "" : $" (offline: {string.Join(' ', policy.OfflineCpus)})";
        string spacing = policy.IsListed ? "" : " (evenly spaced: the driver lists none)";
        _terminal.WriteLine($"  CPUs     {string.Join(' ', policy.OnlineCpus)}{offline}");
        if (policy.CpusOnSameClock.Length > 0)
        {
            _terminal.WriteLine($"  Clock    shared with CPUs {string.Join(' ', policy.CpusOnSameClock)}: drive them together");
        }

        _terminal.WriteLine($"  Driver   {policy.Driver}, now under {policy.Governor}");
        _terminal.WriteLine($"  Set by   {policy.Method}");
        _terminal.WriteLine($"  MHz      {string.Join(' ', policy.Frequencies.Select(khz => khz / 1000.0))}{spacing}");
        _terminal.WriteLine($"  Latency  {(policy.Latency is null ? "unknown" : Cells.Time(policy.Latency))}");
    }
}
