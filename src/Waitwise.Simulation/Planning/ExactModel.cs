using Waitwise.Configuration;
using Waitwise.Theory;

namespace Waitwise.Simulation.Planning;

/// <summary>Answers from the theory, for one worker and Poisson arrivals.</summary>
internal sealed class ExactModel(DelayRegion region, Settings settings) : IWaitModel
{
    private readonly FrameOptimum _optimum = new(region, settings.Levels, settings.IdleWatts);

    // A Poisson arrival finds the worker busy as often as it is.
    public bool FormsNoQueue => region.Loads.Sum() / region.Speed <= 0.01;

    public double[] BestWaits() => [.. region.Loads.Select((_, index) => region.BestWait(index))];

    public double[] FifoWaits() => [.. region.Loads.Select(_ => region.FifoWait)];

    public double[] WaitsInOrder(IEnumerable<int> order) => region.Waits(order.Union(Enumerable.Range(0, region.Loads.Count)));

    public double[] Nearest(double[] targets) => region.Nearest(targets);

    public bool CanMeet(double[] targets, double growth) => region.Grown(growth).Contains(targets);

    public double? LeastPower(double[] targets) => _optimum.LeastPower(targets);

    /// <summary>Null unless the classes have quadratic penalties whose optimum keeps within the targets by itself.</summary>
    public double? LeastPenalty(double[] targets)
    {
        double[] weights = [.. settings.Classes.Select(c => c.PenaltyWeight ?? 0)];
        return weights.Sum() > 0 && region.Loads.Min() > 0
            && _optimum.LeastPenalty(weights, settings.BudgetWatts) is var (waits, penalty)
            && waits.Zip(targets).All(c => c.First <= c.Second)
            ? penalty
            : null;
    }
}
