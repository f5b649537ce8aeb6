using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>
/// The waits that hindsight could give a workload: blends of simulated runs under strict orders. The theory's region is
/// made of the same blends. Only the orders that the cμ rule expects to help are run, so there is no walk over all N!.
/// </summary>
internal sealed class OrderMix(Settings settings, TrafficProfile traffic, Func<Settings, SimulationResult> simulate)
{
    private const double Rounding = 1 + 1e-9;

    private readonly Dictionary<string, double[]> _runs = [];

    public double[] Run(IEnumerable<int> first)
    {
        int[] order = [.. first.Union(Enumerable.Range(0, settings.Classes.Length))];
        string key = string.Join(',', order);
        if (!_runs.TryGetValue(key, out double[]? waits))
        {
            _runs[key] = waits = simulate(settings.InOrder(order)).MeanWaits();
        }

        return waits;
    }

    /// <summary>Runs every order of these classes, for when they are few: on bursty traffic the cμ rule is only a guide.</summary>
    public void RunEveryOrder(IReadOnlyList<int> classes, IReadOnlyList<int>? first = null)
    {
        first ??= [];
        if (first.Count == classes.Count)
        {
            Run(first);
        }

        foreach (int next in classes.Except(first))
        {
            RunEveryOrder(classes, [.. first, next]);
        }
    }

    public bool Contains(double[] targets) => Fit(targets, decideOnly: true).Stretch <= Rounding;

    /// <summary>Stretches the targets that hold the others back until a blend meets them all.</summary>
    public double[] Nearest(double[] targets)
    {
        double[] nearest = [.. targets];
        for (int round = 0; Fit(nearest, decideOnly: false) is ( > Rounding and var stretch, var bottleneck); round++)
        {
            foreach (int index in round < targets.Length ? bottleneck : Targeted(targets))
            {
                nearest[index] *= stretch * 1.0001;
            }
        }

        return nearest;
    }

    private static int[] Targeted(double[] targets) => [.. Enumerable.Range(0, targets.Length).Where(i => double.IsFinite(targets[i])).OrderBy(i => targets[i])];

    /// <summary>The least factor on all targets that lets a blend meet them, and the classes that decide it.</summary>
    private (double Stretch, int[] Bottleneck) Fit(double[] targets, bool decideOnly)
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
            var (stretch, weights) = Blend(targeted, targets);
            var fit = (stretch, targeted.Where(i => weights[i] > 1e-9).ToArray());
            int known = _runs.Count;
            if (stretch <= Rounding || known >= 32 + (4 * targets.Length))
            {
                return fit;
            }

            double[] waits = Run(targeted.OrderByDescending(i => weights[i] / targets[i] / Math.Max(traffic.Work(i), 1e-100)));

            // No order should beat this one on the weighted sum, so the sum bounds the stretch from below.
            double bound = targeted.Sum(i => weights[i] * waits[i] / targets[i]);
            if (_runs.Count == known || bound >= stretch || (decideOnly && bound > 1))
            {
                return fit;
            }
        }
    }

    // A zero-sum game: we blend runs, and an opponent weighs classes to make wait / target as large as it can.
    private (double Stretch, double[] Weights) Blend(int[] targeted, double[] targets)
    {
        // Scaling brings the game's value near 1, and adding 1 to every payoff keeps the program bounded.
        double[] weights = new double[targets.Length];
        double scale = _runs.Values.Min(waits => targeted.Max(i => waits[i] / targets[i]));
        if (scale == 0)
        {
            return (0, weights);
        }

        var game = PackingProgram.Solve(
            [.. _runs.Select(_ => 1.0)],
            [.. targeted.Select(i => _runs.Values.Select(waits => 1 + (waits[i] / targets[i] / scale)).ToArray())],
            [.. targeted.Select(_ => 1.0)]);
        double total = game.Amounts.Sum();
        foreach (var (index, price) in targeted.Zip(game.Prices))
        {
            weights[index] = Math.Max(0, price) / total;
        }

        return (scale * ((1 / total) - 1), weights);
    }
}
