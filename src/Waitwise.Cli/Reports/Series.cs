namespace Waitwise.Cli.Reports;

/// <summary>Points to draw in one way, under one entry of the legend.</summary>
/// <param name="Label">The entry.</param>
/// <param name="Mark">How the points are drawn.</param>
/// <param name="Color">An index into the page's palette, or <see cref="Ink"/>.</param>
/// <param name="Points">The points. An infinite coordinate lies on the far edge.</param>
internal sealed record Series(string Label, Mark Mark, int Color, IReadOnlyList<(double X, double Y)> Points)
{
    public const int Ink = -1;

    /// <summary>Words to write beside the points.</summary>
    public IReadOnlyList<string> PointLabels { get; init; } = [];

    /// <summary>Whether it is drawn last, so that no other series hides it.</summary>
    public bool IsOnTop { get; private init; }

    public string CssClass => Color == Ink ? "ink" : $"c{Color}";

    public static Series Of(PolicyKind policy, Mark mark, IReadOnlyList<(double X, double Y)> points) =>
        new(policy.ToString(), mark, ColorOf(policy), points) { IsOnTop = policy == PolicyKind.Adaptive };

    /// <summary>The same in every plot of every report. The policies that usually appear together have the colours that differ most.</summary>
    public static int ColorOf(PolicyKind policy) => policy switch
    {
        PolicyKind.Adaptive => 0,
        PolicyKind.Fifo => 1,
        PolicyKind.StrictPriority => 2,
        PolicyKind.DelayFeas => 3,
        PolicyKind.Weighted => 5,
        PolicyKind.DelayFair => 6,
        PolicyKind.DynPower => 7,
        PolicyKind.EarliestDeadline => 8,
        _ => 4,
    };
}

internal enum Mark
{
    Line,
    Thin,
    Dashed,
    Area,
    Dots,
    Rings,
}
