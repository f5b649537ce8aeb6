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

    public string CssClass => Color == Ink ? "ink" : $"c{Color % 9}";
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
