using System.CommandLine;
using Waitwise.Cli.Input;
using Waitwise.Cli.Output;
using Waitwise.Cli.Reports;
using Waitwise.Simulation.Planning;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Cli.Commands;

internal sealed class CompareCommand : Command
{
    private const int DefaultSeeds = 5;
    private const int MostSeeds = 1000;

    private readonly Option<string> _seeds = new("--seeds")
    {
        HelpName = "N",
        Description = $"How many seeds to run a generated workload with. The default is {DefaultSeeds}.",
    };

    private readonly InputOptions _input;
    private readonly OutputOptions _output;
    private readonly Terminal _terminal;

    public CompareCommand(Terminal terminal)
        : base("compare", "Run the same jobs under every policy that applies.")
    {
        _terminal = terminal;
        _output = new OutputOptions(this, terminal);
        Options.Add(_seeds);
        _input = new InputOptions(this, terminal, takesPolicy: false);
        SetAction((parsed, cancellationToken) => Task.Run(() => Run(parsed, cancellationToken), CancellationToken.None));
    }

    private int Run(ParseResult parsed, CancellationToken cancellationToken)
    {
        int? seeds = parsed.GetValue(_seeds) is { } text ? (int)FlagValues.Whole(_seeds.Name, text, 1, MostSeeds) : null;
        var input = _input.Load(parsed, cancellationToken);
        if (seeds is not null && input.Workload is not GeneratedWorkload)
        {
            throw new InputException($"{_seeds.Name} goes with a generated workload; a trace has nothing random.");
        }

        using var report = _output.OpenReport(parsed, input);
        var policies = Comparison.ApplicablePolicies(input.Settings).ToList();
        var results = _terminal.WithProgress(
            $"Comparing {policies.Count} policies",
            show => Comparison.Run(policies.ConvertAll(input.Settings.Under), input.Workload, seeds ?? DefaultSeeds, show, cancellationToken));
        var summary = ComparisonSummary.Describe(input, results);
        _output.Print(parsed, summary, ComparisonSummary.ToJson(results));
        _output.WriteReport(report, summary, () => new ReportPlots(input.Settings, policies, input.Workload, cancellationToken));
        return ExitCode.Success;
    }
}
