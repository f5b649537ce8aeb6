namespace Waitwise.Policies.Adaptive;

/// <summary>What the targets are worth against a rival cost, power or penalties. It replaces the paper's 1 / V.</summary>
/// <remarks>Its logarithm follows the worst class's relative wait, by proportional and integral control, until that class is just within target.</remarks>
internal struct TargetPressure(double start)
{
    public const double Least = -8;
    public const double Most = 6;

    /// <summary>The share of its target at which the worst class is held.</summary>
    private const double Aim = 0.99;

    private const double ProportionalGain = 8;
    private const double GainPerJob = ProportionalGain / ReviewPeriod.Memory;

    private double _integral = start;

    /// <summary>Returns the logarithm of the worth, from <see cref="Least"/> to <see cref="Most"/>.</summary>
    public double Review(double worstRelativeWait, int jobs)
    {
        double error = Math.Min(worstRelativeWait - Aim, 1);
        double pressure = _integral + (ProportionalGain * error);

        // At either end more would change nothing, and would only have to be unwound later.
        if (error > 0 ? pressure < Most : pressure > Least)
        {
            _integral = Math.Clamp(_integral + (GainPerJob * error * jobs), Least, Most);
        }

        return Math.Clamp(pressure, Least, Most);
    }
}
