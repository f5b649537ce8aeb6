using System.CommandLine;

namespace Waitwise.Cli.Power;

internal sealed class PowerCommand : Command
{
    public PowerCommand(Terminal terminal)
        : base("power", "Look at, measure and restore this machine's processor frequencies, on Linux.")
    {
        Subcommands.Add(new ProbeCommand(terminal));
        Subcommands.Add(new CalibrateCommand(terminal));
        Subcommands.Add(new RestoreCommand(terminal));
    }
}
