namespace Waitwise.Cli.Reports;

/// <summary>Draws figures as inline SVG, whose labels stay text that can be searched and read aloud.</summary>
internal static class Chart
{
    private const int Width = 480;
    private const int Height = 300;
    private const int Left = 68;
    private const int Right = 456;
    private const int Top = 16;
    private const int Bottom = 254;

    public static string Plot(string title, (string Title, Unit Unit) across, (string Title, Unit Unit) up, IReadOnlyList<Series> series)
    {
        var points = series.SelectMany(s => s.Points).ToList();
        var x = new Axis(across.Title, across.Unit, points.Select(p => p.X * 1.02));
        var y = new Axis(up.Title, up.Unit, points.Select(p => p.Y * 1.05));
        List<string> parts =
        [
            .. x.Ticks.Select(tick => $"<path class='grid' d='M{Across(tick.Share)} {Top}V{Bottom}'/>"
                + Label(Across(tick.Share), Bottom + 17, "middle", tick.Label)),
            .. y.Ticks.Select(tick => $"<path class='grid' d='M{Left} {Up(tick.Share)}H{Right}'/>"
                + Label(Left - 6, Up(tick.Share) + 4, "end", tick.Label)),
            Label((Left + Right) / 2, Height - 8, "middle", Shorten(x.Title, 60)),
            $"<g transform='rotate(-90)'>{Label(-(Top + Bottom) / 2, 13, "middle", Shorten(y.Title, 36))}</g>",
            .. series.OrderBy(s => s.IsOnTop).Select(s => Draw(s, [.. s.Points.Select(p => (Across(x.Share(p.X)), Up(y.Share(p.Y))))])),
        ];
        string legend = string.Concat(series.Select(s => $"<li><i class='{s.CssClass} {s.Mark}'></i>{Html.Text(s.Label)}</li>"));
        return Figure(title, Height, parts, $"<ul>{legend}</ul>");
    }

    /// <summary>A bar for each policy, with a dashed line at the target if there is one.</summary>
    public static string Bars(Yardstick yardstick, IReadOnlyList<(PolicyKind Policy, double Value)> bars)
    {
        const int Start = 116;
        const int Length = 300;
        const int Row = 24;
        double target = yardstick.Goal;
        double most = bars.Select(bar => bar.Value).Append(target).Where(double.IsFinite).Append(double.Epsilon).Max();
        int end = 22 + (bars.Count * Row);
        List<string> parts = [];
        if (double.IsFinite(target))
        {
            double at = Math.Round(Start + (Length * (target / most)), 1);
            parts.Add($"<path class='ink Dashed' d='M{at} 16V{end}'/>" + Label(at, 11, "middle", yardstick.GoalLabel));
        }

        foreach (var (i, (policy, value)) in bars.Index())
        {
            int top = 22 + (i * Row);
            double length = Math.Round(Length * (value / most), 1);
            parts.Add(Label(Start - 8, top + 13, "end", policy.ToString())
                + $"<rect class='c{Series.ColorOf(policy)}' x='{Start}' y='{top}' width='{Math.Max(length, 1)}' height='{Row - 7}' rx='2'/>"
                + Label(Width - 8, top + 13, "end", yardstick.Format(value)));
        }

        return Figure(yardstick.Name, end + 4, parts, "");
    }

    private static string Draw(Series series, List<(double X, double Y)> points)
    {
        if (series.Mark is not (Mark.Dots or Mark.Rings))
        {
            string emphasis = series.IsOnTop ? " top" : "";
            return $"<polyline class='{series.CssClass} {series.Mark}{emphasis}' points='{string.Join(' ', points.Select(p => $"{p.X},{p.Y}"))}'/>";
        }

        return string.Concat(
        [
            .. points.Select(p => $"<circle class='{series.CssClass} {series.Mark}' cx='{p.X}' cy='{p.Y}' r='{(series.Mark == Mark.Rings ? 7 : 4.5)}'/>"),
            .. points.Zip(series.PointLabels, (p, label) => p.X > Right - 70
                ? Label(p.X - 8, p.Y - 7, "end", Shorten(label, 14))
                : Label(p.X + 8, p.Y - 7, "start", Shorten(label, 14))),
        ]);
    }

    private static string Figure(string title, int height, List<string> parts, string legend) =>
        $"<figure><figcaption>{Html.Text(title)}</figcaption>"
        + $"<svg role='img' aria-label='{Html.Text(title)}' viewBox='0 0 {Width} {height}'>{string.Concat(parts)}</svg>{legend}</figure>";

    private static string Label(double x, double y, string anchor, string text) =>
        $"<text x='{x:0.#}' y='{y:0.#}' text-anchor='{anchor}'>{Html.Text(text)}</text>";

    private static string Shorten(string text, int most) => text.Length <= most ? text : string.Concat(text.EnumerateRunes().Take(most - 1)) + "…";

    private static double Across(double share) => Math.Round(double.Lerp(Left, Right, share), 1);

    private static double Up(double share) => Math.Round(double.Lerp(Bottom, Top, share), 1);
}
