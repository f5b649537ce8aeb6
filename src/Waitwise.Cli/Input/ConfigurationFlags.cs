using System.CommandLine;
using System.Globalization;
using Waitwise.Configuration;

namespace Waitwise.Cli.Input;

/// <summary>The flags that stand in for keys of the <c>Waitwise</c> section, and win over them.</summary>
internal sealed class ConfigurationFlags
{
    private readonly Option<string[]> _targets = new("--target")
    {
        HelpName = "CLASS=TIME",
        Description = "A class's target: preview=p95:200ms for a percentile of its waits, or preview=50ms for their mean. Repeat for each class.",
    };

    private readonly Option<string[]> _levels = new("--level")
    {
        HelpName = "NAME=SPEED:WATTS",
        Description = "A power level, such as eco=0.5:0.23. Repeat for each level.",
    };

    private readonly Option<string> _policy = new("--policy") { HelpName = "NAME", Description = $"One of {string.Join(", ", Enum.GetNames<PolicyKind>())}." };
    private readonly Option<string> _workers = new("--workers") { HelpName = "N", Description = "How many jobs run at once." };
    private readonly Option<string> _idleWatts = new("--idle-watts") { HelpName = "WATTS", Description = "What an idle worker draws." };
    private readonly Option<string> _budgetWatts = new("--budget-watts") { HelpName = "WATTS", Description = "The bound on mean power." };

    public IEnumerable<Option> Options(bool takesPolicy) =>
        [_targets, .. takesPolicy ? [_policy] : Array.Empty<Option>(), _workers, _levels, _idleWatts, _budgetWatts];

    /// <summary>Reads the flags at once, so that a typing error shows before a large trace is read, and returns what applies them.</summary>
    public Action<WaitwiseOptions> Read(ParseResult parsed)
    {
        var targets = FlagValues.Pairs(_targets.Name, parsed.GetValue(_targets), "preview=50ms", ReadTarget);
        var levels = FlagValues.Pairs(_levels.Name, parsed.GetValue(_levels), "eco=0.5:0.23", ReadLevel);
        PolicyKind? policy = parsed.GetValue(_policy) is { } name ? FlagValues.Choice<PolicyKind>(_policy.Name, name) : null;
        int? workers = parsed.GetValue(_workers) is { } count ? (int)FlagValues.Whole(_workers.Name, count, 1, Limits.Workers) : null;
        double? idleWatts = parsed.GetValue(_idleWatts) is { } idle ? FlagValues.Number(_idleWatts.Name, idle) : null;
        double? budgetWatts = parsed.GetValue(_budgetWatts) is { } budget ? FlagValues.Number(_budgetWatts.Name, budget) : null;
        return options =>
        {
            foreach (var (className, target) in targets)
            {
                var jobClass = options.Classes.TryGetValue(className, out var found)
                    ? found
                    : throw new InputException($"{_targets.Name}: {Spelling.UnknownClass(className, options.Classes.Keys)}");
                jobClass.TargetWait = target.Wait;
                jobClass.TargetPercentile = target.Percentile;
            }

            if (levels.Count > 0)
            {
                options.Power.Levels.Clear();
                levels.ForEach(level => options.Power.Levels.Add(level.Value with { Name = level.Name }));
            }

            options.Policy = policy ?? options.Policy;
            options.Workers = workers ?? options.Workers;
            options.Power.IdleWatts = idleWatts ?? options.Power.IdleWatts;
            options.Power.BudgetWatts = budgetWatts ?? options.Power.BudgetWatts;
        };
    }

    private static (TimeSpan Wait, double? Percentile) ReadTarget(string flag, string text)
    {
        if (text.Trim() is not ['p' or 'P', .. var rest])
        {
            return (FlagValues.Time(flag, text), null);
        }

        // The time may hold colons of its own.
        if (rest.Split(':', 2) is not [var number, var time]
            || !double.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double percentile))
        {
            throw FlagValues.Wrong(flag, text, "a time, or a percentile, a colon and a time, such as p95:200ms");
        }

        if (percentile is not (> 1 and < 100))
        {
            string hint = percentile is > 0 and < 1 ? ". This one looks like a fraction" : "";
            throw FlagValues.Wrong(flag, text, $"at a percentile above 1 and below 100, such as p95 or p99.9{hint}");
        }

        return (FlagValues.Time(flag, time), percentile);
    }

    private static PowerLevel ReadLevel(string flag, string text) => text.Split(':') is [var speed, var watts]
        ? new PowerLevel("", FlagValues.Number(flag, speed), FlagValues.Number(flag, watts))
        : throw FlagValues.Wrong(flag, text, "a speed, a colon and watts, such as eco=0.5:0.23");
}
