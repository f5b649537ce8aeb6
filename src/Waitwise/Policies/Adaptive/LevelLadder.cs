namespace Waitwise.Policies.Adaptive;

/// <summary>The levels worth using, slowest first: those that minimise (watts − idle + cost of waiting) / speed for some cost of waiting.</summary>
internal sealed class LevelLadder(QueueState state)
{
    private readonly int[] _levels = new int[state.Levels.Length];
    private readonly double[] _fromCost = new double[state.Levels.Length];

    public int TopRung { get; private set; }

    /// <summary>The index of the level on a rung.</summary>
    public int this[int rung] => _levels[rung];

    /// <summary>The best rung while the waiting jobs cost so many watts.</summary>
    public int RungFor(double waitingCost)
    {
        int rung = 0;
        while (rung < TopRung && waitingCost > _fromCost[rung + 1])
        {
            rung++;
        }

        return rung;
    }

    public void Build(ReadOnlySpan<double> speeds)
    {
        int level = 0;
        for (int other = 1; other < speeds.Length; other++)
        {
            double saving = (Watts(level) * speeds[other]) - (Watts(other) * speeds[level]);
            level = saving > Rounding(level, speeds) ? other : level;
        }

        for (TopRung = 0; ; TopRung++)
        {
            _levels[TopRung] = level;
            (level, double cost) = NextAbove(level, speeds);
            if (level < 0)
            {
                return;
            }

            _fromCost[TopRung + 1] = cost;
        }
    }

    /// <summary>The faster level that overtakes this one first as the cost of waiting rises, or −1.</summary>
    private (int Level, double Cost) NextAbove(int level, ReadOnlySpan<double> speeds)
    {
        (int Level, double Cost) next = (-1, double.PositiveInfinity);
        for (int other = 0; other < speeds.Length; other++)
        {
            double gain = speeds[other] - speeds[level];
            double cost = Math.Max(0, ((Watts(other) * speeds[level]) - (Watts(level) * speeds[other])) / gain);
            if (gain > 0 && cost < next.Cost)
            {
                next = (other, cost);
            }
        }

        return next;
    }

    // Where power is proportional to speed, rounding must not pick the level.
    private double Rounding(int level, ReadOnlySpan<double> speeds) => 1e-12 * Math.Abs(Watts(level)) * speeds[level];

    private double Watts(int level) => state.Levels[level].Watts - state.IdleWatts;
}
