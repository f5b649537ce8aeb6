using System.CommandLine;
using Waitwise.Simulation;

namespace Waitwise.Cli.Input;

/// <summary>The flags that say what a trace file does not say for itself.</summary>
internal sealed class TraceFlags
{
    private readonly (TraceSetting Setting, Option Flag)[] _flags = [.. TraceSetting.All.Select(setting => (setting, CreateFlag(setting)))];

    public IEnumerable<Option> All => _flags.Select(entry => entry.Flag);

    public bool AreGiven(ParseResult parsed) => _flags.Any(entry => ValuesOf(entry.Flag, parsed).Length > 0);

    public TraceOptions Read(ParseResult parsed)
    {
        var options = new TraceOptions();
        foreach (var (setting, flag) in _flags)
        {
            foreach (string text in ValuesOf(flag, parsed))
            {
                if (setting.Apply(options, text) is { } allowed)
                {
                    throw FlagValues.Wrong(flag.Name, text, allowed);
                }
            }
        }

        return options;
    }

    private static Option CreateFlag(TraceSetting setting)
    {
        Option flag = setting switch
        {
            // Without a fixed arity, a file named true or false after the switch would be its value.
            { Placeholder: null } => new Option<bool>(setting.Flag) { Arity = ArgumentArity.Zero },
            _ when setting == TraceSetting.Where => new Option<string[]>(setting.Flag),
            _ => new Option<string>(setting.Flag),
        };
        flag.HelpName = setting.Placeholder;
        flag.Description = setting.Help;
        return flag;
    }

    private static string[] ValuesOf(Option flag, ParseResult parsed) => flag switch
    {
        Option<bool> toggle when parsed.GetValue(toggle) => [bool.TrueString],
        Option<string[]> list => parsed.GetValue(list) ?? [],
        Option<string> single when parsed.GetValue(single) is { } text => [text],
        _ => [],
    };
}
