using System.CommandLine;
using Waitwise.Cli.Input;
using Waitwise.Configuration;
using Waitwise.Power;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Cli.Power;

/// <summary>A command that works on the machine's sysfs and on the settings saved from it.</summary>
internal abstract class MachineCommand : Command
{
    private readonly Option<string> _sysfs = Flag("--sysfs", "DIR", "Where sysfs is mounted.", MachineSettings.DefaultSysfsRoot);
    private readonly Option<string> _state = Flag("--state-dir", "DIR", "Where CPU settings are saved.", MachineSettings.DefaultStateDirectory);

    protected MachineCommand(string name, string description)
        : base(name, description)
    {
        Options.Add(_sysfs);
        Options.Add(_state);
        SetAction((parsed, cancellationToken) => Task.Run(() => Start(parsed, cancellationToken), CancellationToken.None));
    }

    protected static Option<string> Flag(string name, string valueName, string description, string standard) =>
        new(name) { HelpName = valueName, Description = description, DefaultValueFactory = _ => standard };

    /// <returns>The exit code.</returns>
    protected abstract int Run(ParseResult parsed, CpufreqTree tree, CancellationToken cancellationToken);

    /// <summary>The flags, quoted for a shell, that make another command work on the same tree as this one.</summary>
    protected string SameTreeFlags(ParseResult parsed) => string.Concat(
        new[] { _sysfs, _state }
            .Where(option => parsed.GetResult(option) is { Implicit: false })
            .Select(option => $" {option.Name} '{FullPath(parsed, option).Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    private static string FullPath(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { Length: > 0 } path ? Path.GetFullPath(path) : throw FlagValues.Wrong(option.Name, "", "a directory");

    private int Start(ParseResult parsed, CancellationToken cancellationToken)
    {
        try
        {
            return Run(parsed, new CpufreqTree(new Sysfs(FullPath(parsed, _sysfs)), FullPath(parsed, _state)), cancellationToken);
        }
        catch (PowerControlException exception)
        {
            throw new InputException(exception.Message);
        }
    }
}
