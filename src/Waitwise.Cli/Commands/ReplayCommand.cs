using System.CommandLine;
using Waitwise.Cli.Input;
using Waitwise.Cli.Output;
using Waitwise.Cli.Replay;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Commands;

internal sealed class ReplayCommand : Command
{
    private const double LongRun = 60;

    private readonly InputOptions _input;
    private readonly OutputOptions _output;
    private readonly Terminal _terminal;

    public ReplayCommand(Terminal terminal)
        : base("replay", "Run a workload in real time through the live dispatcher. Each job keeps a core busy for its size.")
    {
        _terminal = terminal;
        _output = new OutputOptions(this, terminal, offersReport: false);
        _input = new InputOptions(this, terminal);
        SetAction((parsed, cancellationToken) => Task.Run(() => Run(parsed, cancellationToken), CancellationToken.None));
    }

    private int Run(ParseResult parsed, CancellationToken cancellationToken)
    {
        var input = _input.Load(parsed, cancellationToken);
        var traffic = new TrafficProfile(input.Settings, input.Workload, cancellationToken);
        double work = input.Settings.Classes.Select((_, index) => traffic.Work(index)).Sum();
        if (Math.Max(traffic.Duration, work / input.Settings.Workers / input.Settings.Levels[^1].Speed) is > LongRun and var duration)
        {
            _terminal.Note($"This takes about {Cells.Time(duration)} of real time. Ctrl+C stops it.");
        }

        if (input.Settings.Workers >= Environment.ProcessorCount)
        {
            _terminal.Note(
                $"With {Cells.Count(input.Settings.Workers, "worker")} on {Cells.Count(Environment.ProcessorCount, "core")}, "
                + "none is free to submit jobs, so times will be less exact.");
        }

        var result = _terminal.WithProgress(
            $"Replaying {input.Title}",
            show => LiveReplay.Run(input.Scenario, new ShareDone(input.Workload.Jobs, show), cancellationToken));
        _output.Print(parsed, RunSummary.Describe(input, result), RunSummary.ToJson(result));
        return ExitCode.Success;
    }
}
