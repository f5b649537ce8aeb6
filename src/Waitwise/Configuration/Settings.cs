using System.Collections.Immutable;

namespace Waitwise.Configuration;

/// <summary>A validated, immutable copy of <see cref="WaitwiseOptions"/>. Times are seconds, and an absent bound is infinity.</summary>
internal sealed record Settings(
    PolicyKind Policy,
    Func<object>? CustomPolicy,
    double V,
    bool IgnoreSizeVariance,
    int Workers,
    ImmutableArray<ClassSettings> Classes,
    ImmutableArray<PowerLevel> Levels,
    double IdleWatts,
    double BudgetWatts,
    double MinDwell,
    MachineSettings Machine)
{
    private static readonly PowerLevel OnlyLevel = new("default", 1, 0);

    /// <summary>Classes come out in ordinal order of name, and levels slowest first.</summary>
    /// <exception cref="Microsoft.Extensions.Options.OptionsValidationException">The options are invalid.</exception>
    public static Settings From(WaitwiseOptions options)
    {
        OptionsValidator.ThrowIfInvalid(options);
        var power = options.Power;
        return new Settings(
            options.Policy,
            options.PolicyFactory,
            options.V,
            options.IgnoreSizeVariance,
            options.Workers,
            [.. options.Classes.OrderBy(c => c.Key, StringComparer.Ordinal).Select(c => ClassSettings.From(c.Key, c.Value))],
            power.Levels.Count == 0 ? [OnlyLevel] : [.. power.Levels.OrderBy(l => l.Speed).ThenByDescending(l => l.Watts)],
            power.IdleWatts,
            power.BudgetWatts ?? double.PositiveInfinity,
            power.MinDwell.TotalSeconds,
            MachineSettings.From(power));
    }
}
