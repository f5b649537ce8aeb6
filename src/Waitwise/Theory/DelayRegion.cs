namespace Waitwise.Theory;

/// <summary>The mean waits that one worker can give Poisson classes: the paper's 𝒲. Times are seconds, and an absent target is infinity.</summary>
/// <remarks>
/// Any set of classes with total load A has Σ load·W ≥ A·R / (speed·(speed − A)), with equality when it is served
/// first. That bound is convex in A, so the set that breaks it most is always the k tightest targets for some k:
/// N sets need checking, not 2^N.
/// </remarks>
/// <param name="Loads">Each class's λ·E[S].</param>
/// <param name="ResidualWork">Half the sum over all classes of λ·E[S²].</param>
/// <param name="Speed">Work done per second.</param>
internal sealed record DelayRegion(IReadOnlyList<double> Loads, double ResidualWork, double Speed)
{
    // Targets that lie on the region's edge must not fail by a rounding error.
    private const double Rounding = 1 + 1e-9;

    public bool IsStable => Loads.Sum() * Rounding < Speed;

    /// <summary>The mean wait in arrival order, which is also the load-weighted mean wait under every order.</summary>
    public double FifoWait => PriorityQueueing.Wait(ResidualWork, 0, Loads.Sum(), Speed);

    public double BestWait(int index) => PriorityQueueing.Wait(ResidualWork, 0, Loads[index], Speed);

    /// <summary>The least Σ load·W of a set of classes with this total load.</summary>
    public double Bound(double load) => load * PriorityQueueing.Wait(ResidualWork, 0, load, Speed);

    /// <summary>The region once every class arrives this many times as often.</summary>
    public DelayRegion Grown(double factor) => new([.. Loads.Select(load => load * factor)], ResidualWork * factor, Speed);

    /// <summary>Each class's mean wait under a strict order, highest first.</summary>
    public double[] Waits(IEnumerable<int> order)
    {
        double[] waits = new double[Loads.Count];
        double above = 0;
        foreach (int index in order)
        {
            waits[index] = PriorityQueueing.Wait(ResidualWork, above, Loads[index], Speed);
            above += Loads[index];
        }

        return waits;
    }

    /// <summary>The sets that need checking: for each k, the k tightest targets' total load and their Σ load·target.</summary>
    public IEnumerable<(int Loosest, double Load, double Allowance)> TightestSets(IReadOnlyList<double> targets)
    {
        double load = 0;
        double allowance = 0;
        foreach (int index in Enumerable.Range(0, Loads.Count).Where(i => Loads[i] > 0 && double.IsFinite(targets[i])).OrderBy(i => targets[i]))
        {
            yield return (index, load += Loads[index], allowance += Loads[index] * targets[index]);
        }
    }

    public bool Contains(IReadOnlyList<double> targets) => IsStable && TightestSets(targets).All(set => Bound(set.Load) <= set.Allowance * Rounding);

    /// <summary>
    /// The feasible targets whose largest relative rise is least, then the next largest, and so on. The worst set is
    /// stretched until it fits when served first, and the rest are then fitted in behind it. The region must be stable.
    /// </summary>
    public double[] Nearest(IReadOnlyList<double> targets)
    {
        double[] nearest = [.. targets];
        var sets = TightestSets(targets).ToList();
        (double Load, double Allowance) fitted = (0, 0);
        for (int first = 0; first < sets.Count;)
        {
            var (stretch, last) = Enumerable.Range(first, sets.Count - first)
                .Max(k => ((Bound(sets[k].Load) - Bound(fitted.Load)) / (sets[k].Allowance - fitted.Allowance), k));
            if (!(stretch > Rounding))
            {
                break;
            }

            for (; first <= last; first++)
            {
                nearest[sets[first].Loosest] *= stretch;
            }

            fitted = (sets[last].Load, sets[last].Allowance);
        }

        return nearest;
    }
}
