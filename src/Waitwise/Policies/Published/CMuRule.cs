using Waitwise.Configuration;
using Waitwise.Theory;

namespace Waitwise.Policies.Published;

/// <summary>The order and the level that minimise a weighted sum of mean waits and power: the step that the paper's policies share.</summary>
/// <remarks>The paper has one worker. Several are treated as one that many times as fast.</remarks>
internal sealed class CMuRule(QueueState state)
{
    private readonly double[] _scores = new double[Limits.Classes];
    private readonly double[] _loads = new double[Limits.Classes];
    private readonly double[] _costs = new double[Limits.Classes];

    /// <summary>The paper's R̂: half the sum of λ·E[S²].</summary>
    public double ResidualWork()
    {
        double sum = 0;
        foreach (var jobClass in state.ClassArray)
        {
            sum += jobClass.ArrivalRate * jobClass.SizeSecondMoment;
        }

        return sum / 2;
    }

    /// <summary>Orders by falling weight / E[S]. A class in debt whose size is not yet known goes first, which reveals it.</summary>
    public void Order(FramePlan plan, ReadOnlySpan<double> weights)
    {
        foreach (var jobClass in state.ClassArray)
        {
            double weight = weights[jobClass.Index];
            _scores[jobClass.Index] = weight == 0 ? 0 : weight / jobClass.MeanSize;
        }

        plan.OrderBy(state, _scores);
    }

    /// <summary>
    /// The level that minimises <paramref name="powerPrice"/> × mean power + Σ weight·λ·W under the plan's order.
    /// Each is tried, since the sum need not be convex. If none keeps up with the load, the fastest.
    /// </summary>
    public int CheapestLevel(FramePlan plan, ReadOnlySpan<double> weights, double powerPrice, double residualWork)
    {
        double load = MeasureLoads();
        foreach (var jobClass in state.ClassArray)
        {
            _costs[jobClass.Index] = weights[jobClass.Index] * jobClass.ArrivalRate;
        }

        int best = state.Levels.Length - 1;
        double least = double.PositiveInfinity;
        for (int i = 0; i < state.Levels.Length; i++)
        {
            var level = state.Levels[i];
            double speed = level.Speed * state.Workers;
            if (speed <= load)
            {
                continue;
            }

            double cost = powerPrice * load * (level.Watts - state.IdleWatts) / level.Speed;
            double above = 0;
            foreach (int index in plan.Order)
            {
                cost += _costs[index] * PriorityQueueing.Wait(residualWork, above, _loads[index], speed);
                above += _loads[index];
            }

            if (cost < least || (cost == least && level.Watts < state.Levels[best].Watts))
            {
                best = i;
                least = cost;
            }
        }

        return best;
    }

    /// <summary>The longest mean wait that any order gives any class at the slowest level that keeps up: the lightest class, served last.</summary>
    public double LongestWait()
    {
        double load = MeasureLoads();
        double lightest = double.PositiveInfinity;
        foreach (double classLoad in _loads.AsSpan(0, state.ClassArray.Length))
        {
            lightest = Math.Min(lightest, classLoad);
        }

        foreach (var level in state.Levels)
        {
            if (level.Speed * state.Workers > load)
            {
                return PriorityQueueing.Wait(ResidualWork(), load - lightest, lightest, level.Speed * state.Workers);
            }
        }

        return double.PositiveInfinity;
    }

    private double MeasureLoads()
    {
        double total = 0;
        foreach (var jobClass in state.ClassArray)
        {
            total += _loads[jobClass.Index] = jobClass.Load;
        }

        return total;
    }
}
