using System.CommandLine;
using System.Text;
using Waitwise.Cli.Input;
using Waitwise.Cli.Output;
using Waitwise.Simulation;

namespace Waitwise.Cli.Commands;

internal sealed class SimulateCommand : Command
{
    private readonly Option<bool> _json = new("--json") { Description = "Print one line of JSON for each file, in seconds and watts." };
    private readonly Option<string> _jobsOut = new("--jobs-out") { HelpName = "FILE.csv", Description = "Also write a row for each job." };
    private readonly InputOptions _input;
    private readonly Terminal _terminal;

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Run a workload in virtual time, and show each class's waits against its target.")
    {
        _terminal = terminal;
        Options.Add(_json);
        Options.Add(_jobsOut);
        _input = new InputOptions(this, terminal, manyFiles: true);
        SetAction((parsed, cancellationToken) => Task.Run(() => Run(parsed, cancellationToken), CancellationToken.None));
    }

    private int Run(ParseResult parsed, CancellationToken cancellationToken)
    {
        var files = _input.Files(parsed);
        if (files.Count > 1 && parsed.GetValue(_jobsOut) is not null)
        {
            throw new InputException($"{_jobsOut.Name} takes the jobs of one run; name one file.");
        }

        foreach (string? file in files)
        {
            Simulate(parsed, _input.Load(parsed, file, cancellationToken), cancellationToken);
        }

        return ExitCode.Success;
    }

    private void Simulate(ParseResult parsed, LoadedInput input, CancellationToken cancellationToken)
    {
        // Excel needs a byte-order mark to read more than ASCII, and simple readers are happier without one.
        bool isAscii = input.Settings.Classes.All(c => Ascii.IsValid(c.Name)) && input.Settings.Levels.All(l => Ascii.IsValid(l.Name));
        using var jobsFile = OutputFile.Create(_jobsOut.Name, parsed.GetValue(_jobsOut), input, new UTF8Encoding(!isAscii));
        var simulation = new SimulationOptions { OnJob = jobsFile is null ? null : new JobLog(jobsFile.Writer, input.Settings).Write };
        var result = _terminal.WithProgress($"Simulating {input.Title}", report =>
        {
            simulation.Progress = new ShareDone(input.Workload.Jobs, report);
            return Simulator.Run(input.Settings, input.Workload, simulation, cancellationToken);
        });
        jobsFile?.Commit();
        RunSummary.Write(_terminal, input, result, parsed.GetValue(_json));
    }
}
