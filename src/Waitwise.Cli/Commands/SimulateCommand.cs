using System.CommandLine;
using Waitwise.Cli.Input;
using Waitwise.Cli.Output;
using Waitwise.Cli.Reports;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Commands;

internal sealed class SimulateCommand : Command
{
    private readonly Option<string> _jobsOut = new("--jobs-out") { HelpName = "FILE.csv", Description = "Also write a row for each job." };
    private readonly InputOptions _input;
    private readonly OutputOptions _output;
    private readonly Terminal _terminal;

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Run a workload in virtual time, and show each class's waits against its target.")
    {
        _terminal = terminal;
        _output = new OutputOptions(this, terminal);
        Options.Add(_jobsOut);
        _input = new InputOptions(this, terminal, manyFiles: true);
        SetAction((parsed, cancellationToken) => Task.Run(() => Run(parsed, cancellationToken), CancellationToken.None));
    }

    private int Run(ParseResult parsed, CancellationToken cancellationToken)
    {
        var files = _input.Files(parsed);
        if (files.Count > 1 && (parsed.GetValue(_jobsOut) is not null || _output.WantsReport(parsed)))
        {
            throw new InputException($"{_jobsOut.Name} and --report describe one run; name one file.");
        }

        foreach (string? file in files)
        {
            Simulate(parsed, _input.Load(parsed, file, cancellationToken), cancellationToken);
        }

        return ExitCode.Success;
    }

    private void Simulate(ParseResult parsed, LoadedInput input, CancellationToken cancellationToken)
    {
        using var jobsFile = parsed.GetValue(_jobsOut) is { } path ? OutputFile.Create(_jobsOut.Name, path, input, JobLog.EncodingFor(input)) : null;
        using var report = _output.OpenReport(parsed, input);
        var simulation = new SimulationOptions { OnJob = jobsFile is null ? null : new JobLog(jobsFile.Writer, input).Write };
        var traffic = input.Workload.HasKeys ? new TrafficProfile(input.Settings, input.Workload, cancellationToken) : null;
        var keys = OtherKeys.Watch(simulation, input.Settings, traffic);
        var result = _terminal.WithProgress($"Simulating {input.Title}", show =>
        {
            simulation.Progress = new ShareDone(input.Workload.Jobs, show);
            return Simulator.Run(input.Settings, input.Workload, simulation, cancellationToken);
        });
        jobsFile?.Commit();
        var summary = RunSummary.Describe(input, result, keys);
        _output.Print(parsed, summary, RunSummary.ToJson(result, keys));
        _output.WriteReport(report, summary, () => new ReportPlots(input.Settings, [input.Settings.Policy], input.Workload, cancellationToken));
    }
}
