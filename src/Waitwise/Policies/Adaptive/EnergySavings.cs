namespace Waitwise.Policies.Adaptive;

/// <summary>The energy saved against the budget, as the logarithm of the most that waiting may be worth: the paper's X, with its sign turned.</summary>
/// <remarks>Spending lowers the worth, and with it the levels, so the savings stay bounded and mean power settles on the budget.</remarks>
internal sealed class EnergySavings(QueueState state, double start)
{
    /// <summary>Saving the whole budget of this many jobs multiplies the worth by e.</summary>
    private const double JobsPerUnit = 100;

    /// <summary>How far savings and debts are remembered beyond the range in which they change the level.</summary>
    private const double Reserve = 10;

    /// <summary>The share of the budget to spend. The rest repays what was spent while the worth was being found.</summary>
    private const double Aim = 0.995;

    private double _savings = start;
    private double _energyAtReview = double.NaN;

    public double Review(in ReviewPeriod period, double secondsPerJob)
    {
        double spent = state.Energy - _energyAtReview;
        _energyAtReview = state.Energy;
        double budget = state.BudgetWatts;
        if (double.IsPositiveInfinity(budget))
        {
            return double.PositiveInfinity;
        }

        if (secondsPerJob > 0 && !double.IsNaN(spent))
        {
            double saved = ((Aim * period.Duration) - (spent / budget)) / (secondsPerJob * JobsPerUnit);
            _savings = Math.Clamp(_savings + saved, TargetPressure.Least - Reserve, TargetPressure.Most + Reserve);
        }

        return _savings;
    }
}
