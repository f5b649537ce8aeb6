namespace Waitwise.Experiments.Savings;

/// <summary>The operating points of a real machine, slowest first.</summary>
internal sealed record LevelTable(string Name, double IdleWatts, PowerLevel[] Levels)
{
    /// <summary>One Cortex-A76 core of the RK3588 from 1200 to 2400 MHz: dynamic power, computed from its Linux device tree.</summary>
    public static LevelTable Rk3588 { get; } = Create("RK3588 core", 0, (0.5, 0.227), (0.59, 0.310), (0.67, 0.389), (0.75, 0.541), (0.84, 0.718), (0.92, 0.896), (1, 0.998));

    /// <summary>A whole Grid'5000 Taurus server: five of the 13 levels in oar-team/batsim.</summary>
    public static LevelTable Taurus { get; } = Create("Taurus server", 95, (0.450, 125.9), (0.586, 135.4), (0.688, 146.9), (0.806, 160.5), (1, 190.7));

    private static LevelTable Create(string name, double idleWatts, params (double Speed, double Watts)[] points) =>
        new(name, idleWatts, [.. points.Select(point => new PowerLevel($"{point.Speed}", point.Speed, point.Watts))]);
}
