using Waitwise.Theory;

namespace Waitwise.Simulation.Planning;

/// <summary>
/// The best that a policy can do if it fixes one order and one level for each busy period, as the paper's do.
/// Such a policy's waits and power are the means of its choices', weighted by the time spent on each.
/// </summary>
internal sealed class FrameOptimum
{
    private const int MostSteps = 20_000;
    private const double Precision = 1e-5;

    // Slowest first, without the levels that cannot keep up.
    private readonly List<(DelayRegion Region, double Power)> _levels;

    public FrameOptimum(DelayRegion region, IEnumerable<PowerLevel> levels, double idleWatts)
    {
        double load = region.Loads.Sum();
        _levels =
        [
            .. levels.OrderBy(level => level.Speed)
                .Select(level => (Region: region with { Speed = level.Speed }, Power: double.Lerp(idleWatts, level.Watts, load / level.Speed)))
                .Where(level => level.Region.IsStable),
        ];
    }

    /// <summary>The least mean power that meets the targets, or null if even the fastest level misses them.</summary>
    public double? LeastPower(IReadOnlyList<double> targets)
    {
        if (_levels is not [.., var (fastest, fullPower)] || !fastest.Contains(targets))
        {
            return null;
        }

        // Time moves from the fastest level to others for as long as each set of classes has waiting to spare.
        var sets = fastest.TightestSets(targets).ToList();
        double[] savings = [.. _levels.Select(level => fullPower > 0 ? 1 - (level.Power / fullPower) : 0)];
        var shares = PackingProgram.Solve(
            savings,
            [
                .. sets.Select(set => _levels.Select(level => (level.Region.Bound(set.Load) - fastest.Bound(set.Load)) / set.Allowance).ToArray()),
                [.. _levels.Select(_ => 1.0)],
            ],
            [.. sets.Select(set => Math.Max(0, 1 - (fastest.Bound(set.Load) / set.Allowance))), 1]);
        return fullPower * (1 - Dot(savings, shares.Amounts));
    }

    /// <summary>The waits with the least Σ weight·W²/2 within a budget, or null if no level fits it. Every class must have a load.</summary>
    /// <remarks>The Frank–Wolfe method: each step moves towards the best plan for the penalty's present slopes.</remarks>
    public (double[] Waits, double Penalty)? LeastPenalty(IReadOnlyList<double> weights, double budgetWatts)
    {
        if (!_levels.Exists(level => level.Power <= budgetWatts))
        {
            return null;
        }

        double[] waits = CheapestWaits([.. weights], budgetWatts);
        for (int step = 0; ; step++)
        {
            double[] slopes = [.. waits.Zip(weights, (wait, weight) => wait * weight)];
            double[] direction = [.. CheapestWaits(slopes, budgetWatts).Zip(waits, (to, from) => to - from)];
            double penalty = Dot(slopes, waits) / 2;
            double gap = -Dot(slopes, direction);
            if (gap <= Precision * penalty || step == MostSteps)
            {
                return (waits, penalty);
            }

            double length = Math.Min(1, gap / direction.Zip(weights, (d, weight) => weight * d * d).Sum());
            waits = [.. waits.Zip(direction, (wait, d) => wait + (length * d))];
        }
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    /// <summary>Minimises Σ slope·W: the cμ order, at one level within the budget or at two that straddle it.</summary>
    private double[] CheapestWaits(double[] slopes, double budgetWatts)
    {
        int[] order = [.. Enumerable.Range(0, slopes.Length).OrderByDescending(i => slopes[i] / _levels[0].Region.Loads[i])];
        var choices = _levels.Select(level => (level.Power, Waits: level.Region.Waits(order)))
            .Select(c => (c.Power, c.Waits, Cost: Dot(slopes, c.Waits)))
            .ToList();
        var (low, high, share) = (
            from within in choices
            where within.Power <= budgetWatts
            from other in choices.Where(c => c.Power > budgetWatts).Append(within)
            select (Low: within, High: other, Share: other.Power > budgetWatts ? (budgetWatts - within.Power) / (other.Power - within.Power) : 0))
            .MinBy(mix => double.Lerp(mix.Low.Cost, mix.High.Cost, mix.Share));
        return [.. low.Waits.Zip(high.Waits, (a, b) => double.Lerp(a, b, share))];
    }
}
