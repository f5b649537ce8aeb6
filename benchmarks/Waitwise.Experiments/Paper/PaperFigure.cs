using Waitwise.Theory;

namespace Waitwise.Experiments.Paper;

/// <summary>The paper's figure: the delay region, each pair of targets, and the waits that DelayFeas gave for it.</summary>
internal static class PaperFigure
{
    public static string Draw(DelayRegion region, IReadOnlyList<(double[] Targets, double[] Waits)> points)
    {
        double[][] corners = [region.Waits([0, 1]), region.Waits([1, 0])];
        var grid = Enumerable.Range(0, 6).Select(i => i * 0.5).Select(tick =>
            $"<path d='M{X(tick)} {Y(0)}V{Y(2.5)}M{X(0)} {Y(tick)}H{X(2.5)}' stroke='#e0e4eb'/>"
            + $"<text x='{X(tick)}' y='{Y(0) + 18}' text-anchor='middle'>{tick}</text><text x='{X(0) - 8}' y='{Y(tick) + 4}' text-anchor='end'>{tick}</text>");
        return $"""
            <svg xmlns='http://www.w3.org/2000/svg' width='440' height='430' font-family='sans-serif' font-size='13' fill='#1d2330'>
            <title>Mean waits under DelayFeas for five pairs of targets</title>
            <rect width='440' height='430' fill='#fff'/>
            {string.Join('\n', grid)}
            <text x='{X(1.25)}' y='420' text-anchor='middle'>Mean wait of class 1 (s)</text>
            <text transform='rotate(-90)' x='{-Y(1.25)}' y='20' text-anchor='middle'>Mean wait of class 2 (s)</text>
            <path d='M{X(corners[0][0])} {Y(corners[0][1])}L{X(corners[1][0])} {Y(corners[1][1])}M288 46h14' stroke='#848c99' stroke-width='2'/>
            {string.Join('\n', points.Select(p => Target(X(p.Targets[0]), Y(p.Targets[1])) + Wait(X(p.Waits[0]), Y(p.Waits[1]))))}
            <text x='310' y='50'>Delay region</text>{Target(295, 66)}<text x='310' y='70'>Targets</text>{Wait(295, 86)}<text x='310' y='90'>DelayFeas</text>
            </svg>

            """;
    }

    private static string Target(double x, double y) => $"<circle cx='{x}' cy='{y}' r='4.5' fill='none' stroke='#e07b1a' stroke-width='2'/>";

    private static string Wait(double x, double y) => $"<circle cx='{x}' cy='{y}' r='4' fill='#2b7bd6'/>";

    private static double X(double wait) => Math.Round(60 + (wait * 144), 1);

    private static double Y(double wait) => Math.Round(380 - (wait * 144), 1);
}
