using System.CommandLine;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Cli.Power;

internal sealed class RestoreCommand(Terminal terminal) : MachineCommand("restore", "Put back the CPU settings that a killed dispatcher left changed.")
{
    protected override int Run(ParseResult parsed, CpufreqTree tree, CancellationToken cancellationToken)
    {
        var leftovers = Leftover.RestoreAll(tree);
        foreach (var (policy, isInUse, failure) in leftovers)
        {
            if (failure is null)
            {
                terminal.WriteLine(isInUse
                    ? $"CPU policy {policy} is left alone: its dispatcher still runs, and restores it when it stops."
                    : $"CPU policy {policy} is back as it was found.");
            }
            else
            {
                terminal.Fail($"CPU policy {policy} is not restored. {failure.Message}");
            }
        }

        if (leftovers.Count == 0)
        {
            terminal.WriteLine($"There is nothing to restore in {tree.StateDirectory}.");
        }

        return leftovers.TrueForAll(leftover => leftover.Failure is null) ? ExitCode.Success : ExitCode.BadInput;
    }
}
