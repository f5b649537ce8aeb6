namespace Waitwise.Cli.Reports;

/// <summary>A linear axis from 0 to a round number.</summary>
internal sealed class Axis
{
    private readonly (double Size, string Suffix) _unit;
    private readonly double _step;
    private readonly int _steps;

    public Axis(string title, Unit unit, IEnumerable<double> values)
    {
        double most = values.Where(double.IsFinite).Append(0).Max() is > 0 and var largest ? largest : 1;
        Title = title;
        _unit = UnitFor(unit, most);
        double rough = most / _unit.Size / 5;
        double power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        _step = _unit.Size * power * (rough / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        _steps = (int)Math.Ceiling(most / _step);
    }

    public string Title { get; }

    public IEnumerable<(double Share, string Label)> Ticks =>
        Enumerable.Range(0, _steps + 1).Select(i => ((double)i / _steps, i == 0 ? "0" : $"{i * _step / _unit.Size:G6}{_unit.Suffix}"));

    /// <summary>How far along a value lies. Infinity is at the end.</summary>
    public double Share(double value) => Math.Clamp(value / (_step * _steps), 0, 1);

    private static (double Size, string Suffix) UnitFor(Unit unit, double most) => (unit, most) switch
    {
        (Unit.Plain, _) => (1, ""),
        (Unit.Share, _) => (0.01, "%"),
        (_, < 1e-3) => (1e-6, "us"),
        (_, < 1) => (1e-3, "ms"),
        (_, < 600) => (1, "s"),
        (_, < 36_000) => (60, "m"),
        _ => (3600, "h"),
    };
}

internal enum Unit
{
    Plain,
    Time,
    Share,
}
