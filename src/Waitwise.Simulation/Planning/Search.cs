namespace Waitwise.Simulation.Planning;

/// <summary>Finds where a test that is costly, and passes on only one side of a threshold, changes its answer.</summary>
internal static class Search
{
    private const double SmallestFactor = 1.0 / 1024;
    private const double LargestFactor = 1024;

    /// <summary>The greatest factor below a ceiling that passes, within a relative precision, or null if even a tiny one fails.</summary>
    public static double? GreatestFactor(Func<double, bool> passes, bool passesAtOne, double ceiling, double precision)
    {
        double low = 1;
        double high = Math.Clamp(ceiling, 1, LargestFactor);
        if (!passesAtOne)
        {
            high = Math.Min(1, ceiling);
            for (low = high / 2; !passes(low); low /= 4)
            {
                if (low < SmallestFactor * Math.Min(1, ceiling))
                {
                    return null;
                }

                high = low;
            }
        }

        while (high > low * (1 + precision))
        {
            double middle = Math.Sqrt(low * high);
            if (passes(middle))
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    /// <summary>The least count in a range that passes, or null. It is expected near the start of the range.</summary>
    public static int? LeastCount(Func<int, bool> passes, int least, int most)
    {
        int failed = least - 1;
        int? passed = null;
        for (int step = 1; (passed ?? (most + 1)) - failed > 1; step *= 2)
        {
            int count = passed is { } known ? (failed + known) / 2 : Math.Min(failed + step, most);
            if (passes(count))
            {
                passed = count;
            }
            else
            {
                failed = count;
            }
        }

        return passed;
    }
}
