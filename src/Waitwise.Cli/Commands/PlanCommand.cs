using System.CommandLine;
using Waitwise.Cli.Input;
using Waitwise.Cli.Output;
using Waitwise.Cli.Reports;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Commands;

internal sealed class PlanCommand : Command
{
    private readonly Option<bool> _printConfig = new("--print-config")
    {
        Description = "Print only a Waitwise section with targets that can be met, ready to paste.",
    };

    private readonly InputOptions _input;
    private readonly OutputOptions _output;
    private readonly Terminal _terminal;

    public PlanCommand(Terminal terminal)
        : base("plan", "Say whether targets are feasible and how much room there is, or suggest some. Exits with 1 if they are infeasible.")
    {
        _terminal = terminal;
        _output = new OutputOptions(this, terminal);
        Options.Add(_printConfig);
        _input = new InputOptions(this, terminal, takesPolicy: false);
        SetAction((parsed, cancellationToken) => Task.Run(() => Run(parsed, cancellationToken), CancellationToken.None));
    }

    private int Run(ParseResult parsed, CancellationToken cancellationToken)
    {
        var input = _input.Load(parsed, cancellationToken);
        using var report = _output.OpenReport(parsed, input);
        var plan = _terminal.WithProgress($"Planning {input.Title}", _ => new Planner(input.Settings, input.Workload, cancellationToken).Make());
        var summary = PlanSummary.Describe(input, plan);
        if (!parsed.GetValue(_printConfig) || _output.WantsJson(parsed))
        {
            _output.Print(parsed, summary, PlanSummary.ToJson(plan));
            if (plan.Suggestion is not null && !_output.WantsJson(parsed))
            {
                _terminal.WriteLine($"Add {_printConfig.Name} for a Waitwise section to paste.");
            }
        }
        else
        {
            summary.NoteCautions(_terminal);
            PrintConfiguration(input, plan);
        }

        var plotted = plan.HasTargets ? input.Settings : input.Settings.WithTargets(plan.Classes.Select(c => c.SuggestedTarget));
        PolicyKind[] policies = [PolicyKind.Adaptive, PolicyKind.Fifo];
        _output.WriteReport(report, summary, () => new ReportPlots(plotted.ServingEveryJob(), policies, input.Workload, cancellationToken));
        return plan.IsFeasible ? ExitCode.Success : ExitCode.Infeasible;
    }

    private void PrintConfiguration(LoadedInput input, Plan plan)
    {
        _terminal.Note(PlanSummary.Verdict(input.Settings, plan));
        if (plan.Suggestion is not { } suggestion)
        {
            _terminal.Note($"There is no configuration to print. Run without {_printConfig.Name} to see what it would take.");
            return;
        }

        if (!plan.IsFeasible)
        {
            _terminal.Note($"The configuration has {(plan.Obstacle == Obstacle.Overload ? "more workers" : "looser targets")} than you asked for.");
        }

        _terminal.Out.WriteLine(ConfigurationText.Format(suggestion));
    }
}
