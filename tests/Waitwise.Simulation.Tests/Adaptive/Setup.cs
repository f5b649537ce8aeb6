namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>Short ways to write options.</summary>
internal static class Setup
{
    /// <summary>Classes with targets in seconds, or none, and room for every job.</summary>
    public static WaitwiseOptions Targets(params (string Name, double? Seconds)[] classes)
    {
        var options = new WaitwiseOptions();
        foreach (var (name, seconds) in classes)
        {
            options.AddClass(name, seconds is { } target ? TimeSpan.FromSeconds(target) : null).Capacity = int.MaxValue;
        }

        return options;
    }

    public static WaitwiseOptions With(this WaitwiseOptions options, Action<WaitwiseOptions> change)
    {
        change(options);
        return options;
    }

    public static WaitwiseOptions WithLevels(this WaitwiseOptions options, params PowerLevel[] levels) =>
        options.With(o => Array.ForEach(levels, o.Power.Levels.Add));

    /// <summary>Speeds 1 to 2 in quarters, named x1 to x2, at 10·speed³ watts.</summary>
    public static WaitwiseOptions WithCubicLevels(this WaitwiseOptions options, double wattsAtSpeed1 = 10) =>
        options.WithLevels([.. Enumerable.Range(4, 5).Select(i => i / 4.0).Select(s => new PowerLevel(FormattableString.Invariant($"x{s}"), s, wattsAtSpeed1 * s * s * s))]);

    public static WaitwiseOptions WithPenaltyWeights(this WaitwiseOptions options, double a, double b) =>
        options.With(o => (o.Classes["a"].PenaltyWeight, o.Classes["b"].PenaltyWeight) = (a, b));
}
