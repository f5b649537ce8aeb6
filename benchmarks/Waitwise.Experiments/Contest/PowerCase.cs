namespace Waitwise.Experiments.Contest;

/// <summary>Adaptive with all of a processor's levels, against the one level from which the targets were set with hindsight.</summary>
internal static class PowerCase
{
    /// <summary>One Cortex-A76 core of the RK3588, from 1200 to 2400 MHz, with dynamic power computed from its Linux device tree.</summary>
    private static readonly PowerLevel[] Levels =
    [
        new("1200", 0.5, 0.227), new("1416", 0.59, 0.310), new("1608", 0.67, 0.389), new("1800", 0.75, 0.541),
        new("2016", 0.84, 0.718), new("2208", 0.92, 0.896), new("2400", 1, 0.998),
    ];

    /// <param name="arena">The source of the traffic.</param>
    /// <param name="random">Selects the case.</param>
    /// <param name="isBudgeted">Whether the fixed level's power is the budget, and the targets are halved so that Adaptive wants more.</param>
    /// <returns>The worst wait over its target before any halving, and the power over the fixed level's.</returns>
    public static (double RelativeWait, double RelativePower) Play(Arena arena, Random random, bool isBudgeted)
    {
        PowerLevel[] fixedLevel = [Levels[random.Next(2, 5)]];
        var (traffic, targets) = TargetCase.Draw(arena.Draw(random, random.Uniform(0.25, 0.45)), random, fixedLevel);
        double power = traffic.Run(PolicyKind.Fifo, targets, fixedLevel).MeanPower;
        double share = isBudgeted ? 0.5 : 1;
        var result = traffic.Run(PolicyKind.Adaptive, targets.Select(target => target * share), Levels, budget: isBudgeted ? power : null);
        return (share * result.Classes.Max(c => c.MeanWait / c.TargetWait!.Value), result.MeanPower / power);
    }
}
