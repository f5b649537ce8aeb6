using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>
/// The waits that hindsight could give a workload: blends of simulated runs under strict orders. The theory's region is
/// made of the same blends. Only the orders that the cμ rule expects to help are run, so there is no walk over all N!.
/// </summary>
/// <remarks>Where a method takes rivals, they are runs of other policies that may join the blend.</remarks>
internal sealed class OrderMix(Settings settings, TrafficProfile traffic, Func<Settings, JudgedRun> simulate)
{
    private const double Rounding = 1 + 1e-9;
    private const double Step = 1.0001;
    private const int FewClasses = 4;

    private readonly Dictionary<string, (int[] Order, JudgedRun Run)> _runs = [];
    private readonly bool _hasPercentiles = settings.HasPercentiles();
    private bool _triesNeighbours;

    public JudgedRun Run(IEnumerable<int> first)
    {
        int[] order = [.. first.Union(Enumerable.Range(0, settings.Classes.Length))];
        string key = string.Join(',', order);
        if (!_runs.TryGetValue(key, out var known))
        {
            _runs[key] = known = (order, simulate(settings.InOrder(order)));
        }

        return known.Run;
    }

    /// <summary>
    /// On bursty traffic, and for percentiles, the cμ rule is only a guide. This runs every order of the classes with targets if they are few.
    /// Otherwise, for percentiles, later searches also try the neighbours of the best order.
    /// </summary>
    public void SearchThoroughly(double[] targets)
    {
        if (Targeted(targets) is { Length: <= FewClasses } targeted)
        {
            RunEveryOrder([.. targeted.Order()], []);
        }
        else
        {
            _triesNeighbours = _hasPercentiles;
        }
    }

    public bool Contains(double[] targets, IReadOnlyList<JudgedRun> rivals) => Fit(targets, rivals, decideOnly: true).Strain <= Rounding;

    /// <summary>Stretches the targets that hold the others back until a blend meets them all.</summary>
    public double[] Nearest(double[] targets, IReadOnlyList<JudgedRun> rivals)
    {
        double[] nearest = [.. targets];
        for (int round = 0; LeastStretch(nearest, rivals) is ( > Rounding and var stretch, var bottleneck); round++)
        {
            foreach (int index in round < targets.Length ? bottleneck : Targeted(targets))
            {
                nearest[index] *= stretch * Step;
            }
        }

        return nearest;
    }

    private static int[] Targeted(double[] targets) =>
        [.. Enumerable.Range(0, targets.Length).Where(i => double.IsFinite(targets[i])).OrderBy(i => targets[i])];

    // A zero-sum game: we blend runs, and an opponent weighs classes to make the strain as large as it can.
    private static (double Strain, double[] Weights) Blend(JudgedRun[] runs, int[] targeted, double[] targets)
    {
        // Scaling brings the game's value near 1, and adding 1 to every payoff keeps the program bounded.
        double[] weights = new double[targets.Length];
        double scale = runs.Min(run => targeted.Max(i => run.Strain(i, targets[i])));
        if (scale == 0)
        {
            return (0, weights);
        }

        var game = PackingProgram.Solve(
            [.. runs.Select(_ => 1.0)],
            [.. targeted.Select(i => runs.Select(run => 1 + (run.Strain(i, targets[i]) / scale)).ToArray())],
            [.. targeted.Select(_ => 1.0)]);
        double total = game.Amounts.Sum();
        foreach (var (index, price) in targeted.Zip(game.Prices))
        {
            weights[index] = Math.Max(0, price) / total;
        }

        return (scale * ((1 / total) - 1), weights);
    }

    private void RunEveryOrder(int[] classes, int[] first)
    {
        if (first.Length == classes.Length)
        {
            Run(first);
        }

        foreach (int next in classes.Except(first))
        {
            RunEveryOrder(classes, [.. first, next]);
        }
    }

    /// <summary>Runs an order that is new and differs from the cheapest so far by one swap, if there is one.</summary>
    private void RunOneNeighbour(Func<JudgedRun, double> cost)
    {
        int[] best = _runs.Values.MinBy(known => cost(known.Run)).Order;
        int count = _runs.Count;
        for (int place = 1; place < best.Length && _runs.Count == count; place++)
        {
            Run([.. best[..(place - 1)], best[place], best[place - 1], .. best[(place + 1)..]]);
        }
    }

    /// <summary>The least factor on all targets that lets a blend meet them, and the classes that decide it.</summary>
    private (double Stretch, int[] Bottleneck) LeastStretch(double[] targets, IReadOnlyList<JudgedRun> rivals)
    {
        // A mean's strain falls in proportion to its target, so the strain is the factor. A percentile's has to be searched for.
        var (strain, bottleneck) = Fit(targets, rivals, decideOnly: false);
        if (!_hasPercentiles || strain <= Rounding)
        {
            return (strain, bottleneck);
        }

        double tooSmall = 1;
        double enough = Step * Math.Max(1, _runs.Values.Min(known => Targeted(targets).Max(i => known.Run.Waits[i] / targets[i])));
        while (enough > tooSmall * Step)
        {
            double middle = Math.Sqrt(tooSmall * enough);
            var fit = Fit([.. targets.Select(target => target * middle)], rivals, decideOnly: false);
            if (fit.Strain <= Rounding)
            {
                enough = middle;
            }
            else
            {
                tooSmall = middle;
                bottleneck = fit.Bottleneck;
            }
        }

        return (enough, bottleneck);
    }

    /// <summary>The least strain that a blend puts on its worst class, and the classes that decide it.</summary>
    private (double Strain, int[] Bottleneck) Fit(double[] targets, IReadOnlyList<JudgedRun> rivals, bool decideOnly)
    {
        int[] targeted = Targeted(targets);
        if (targeted.Length == 0)
        {
            return (0, []);
        }

        if (_runs.Count == 0)
        {
            Run(targeted);
        }

        while (true)
        {
            var (strain, weights) = Blend([.. _runs.Values.Select(entry => entry.Run), .. rivals], targeted, targets);
            var fit = (strain, targeted.Where(i => weights[i] > 1e-9).ToArray());
            int known = _runs.Count;
            if (strain <= Rounding || known >= 32 + (4 * targets.Length))
            {
                return fit;
            }

            var guess = Run(targeted.OrderByDescending(i => weights[i] / targets[i] / Math.Max(traffic.Work(i), 1e-100)));

            if (_triesNeighbours && _runs.Count == known)
            {
                RunOneNeighbour(run => targeted.Sum(i => weights[i] * run.Strain(i, targets[i])));
            }

            // For means, no order should beat this one on the weighted sum, so the sum bounds the strain from below.
            double bound = _hasPercentiles ? 0 : targeted.Sum(i => weights[i] * guess.Strain(i, targets[i]));
            if (_runs.Count == known || bound >= strain || (decideOnly && bound > 1))
            {
                return fit;
            }
        }
    }
}
