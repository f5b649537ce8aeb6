namespace Waitwise.Simulation.Planning;

/// <summary>A mean over independent runs.</summary>
/// <param name="Mean">The mean.</param>
/// <param name="Margin">Half the width of its 95% confidence interval, or null after a single run.</param>
internal readonly record struct Estimate(double Mean, double? Margin)
{
    // Student's t at 97.5%, from one degree of freedom on.
    private static readonly double[] FirstQuantiles = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];

    public static Estimate Of(IEnumerable<double> samples)
    {
        double[] values = [.. samples];
        double mean = values.Average();
        int freedom = values.Length - 1;
        double squares = values.Sum(value => Math.Pow(value - mean, 2));
        return new Estimate(mean, freedom == 0 ? null : Quantile(freedom) * Math.Sqrt(squares / freedom / values.Length));
    }

    // Beyond the table, Fisher's expansion about the normal quantile is right to three decimals.
    private static double Quantile(int freedom) =>
        freedom <= FirstQuantiles.Length ? FirstQuantiles[freedom - 1] : 1.95996 + ((2.37227 + ((2.8225 + (2.5558 / freedom)) / freedom)) / freedom);
}
