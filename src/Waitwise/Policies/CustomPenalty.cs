using Waitwise.Configuration;

namespace Waitwise.Policies;

/// <summary>A user's function, solved numerically. Where it fails, the class is treated as having no penalty.</summary>
internal sealed class CustomPenalty(string className, Func<double, double> function, FaultLog faults) : Penalty
{
    private const double Step = 1e-6;
    private const double ShortestWait = 1e-9;
    private const double LongestWait = 1e9;
    private const int Bisections = 24;

    public override double Value(double wait) => TryEvaluate(wait, out double value) ? value : 0;

    public override double Slope(double wait) => TrySlope(Math.Max(wait, ShortestWait), out double slope) ? slope : 0;

    // The slope of a convex function never falls, so bisection finds where it passes the price.
    // Halving the logarithm gives the same relative precision at any time scale.
    public override double WaitAtPrice(double price, double most)
    {
        double low = ShortestWait;
        double high = Math.Min(most, LongestWait);
        if (price <= 0 || high <= low)
        {
            return 0;
        }

        for (int i = 0; i < Bisections; i++)
        {
            double middle = Math.Sqrt(low * high);
            if (!TrySlope(middle, out double slope))
            {
                return most;
            }

            (low, high) = slope < price ? (middle, high) : (low, middle);
        }

        return high;
    }

    private bool TrySlope(double wait, out double slope)
    {
        slope = 0;
        if (!TryEvaluate(wait * (1 - Step), out double before) || !TryEvaluate(wait * (1 + Step), out double after))
        {
            return false;
        }

        // A barrier, or an exponential that overflows, is as steep as can be.
        slope = double.IsPositiveInfinity(after) ? double.MaxValue : Math.Clamp((after - before) / (2 * Step * wait), 0, double.MaxValue);
        return true;
    }

    private bool TryEvaluate(double wait, out double value)
    {
        try
        {
            value = function(wait);
            return value > double.NegativeInfinity
                ? true
                : throw new ArithmeticException($"The penalty of class {Spelling.Quote(className)} returned {value} for a wait of {Duration.Format(wait)}.");
        }
        catch (Exception exception)
        {
            faults.Report("penalty", exception);
            value = 0;
            return false;
        }
    }
}
