namespace Waitwise.Policies.Adaptive;

/// <summary>The energy saved against the budget, which is the paper's X with its sign turned, and the most that it lets waiting be worth.</summary>
/// <remarks>Spending lowers the worth, and with it the levels, so the savings stay bounded and mean power settles on the budget.</remarks>
internal sealed class EnergySavings(QueueState state, double start)
{
    /// <summary>Saving the whole budget of this many jobs multiplies the worth by e.</summary>
    private const double JobsPerUnit = 100;

    /// <summary>A debt stops growing at this many jobs' budget: well past the cheapest level, yet soon repaid after an overload that no level could afford.</summary>
    private const double MostDebt = 1700;

    /// <summary>The share of the budget to spend. The rest repays what was spent while the worth was being found.</summary>
    private const double Aim = 0.995;

    // In seconds of the budget. Kept in jobs, a debt run up by slow ones could be repaid by quick ones at a fraction of its energy.
    private double _savings;
    private double _budget = state.BudgetWatts;
    private double _energyAtReview = double.NaN;

    /// <summary>Returns the logarithm of the worth.</summary>
    public double Review(in ReviewPeriod period, double secondsPerJob)
    {
        double spent = state.Energy - _energyAtReview;
        _energyAtReview = state.Energy;

        // Whoever changes the budget wants the new one now, whatever was saved or owed under the old.
        _savings = state.BudgetWatts == _budget ? _savings : 0;
        _budget = state.BudgetWatts;
        if (double.IsPositiveInfinity(_budget))
        {
            return double.PositiveInfinity;
        }

        if (secondsPerJob <= 0 || double.IsNaN(spent))
        {
            return start;
        }

        _savings = Math.Clamp(_savings + (Aim * period.Duration) - (spent / _budget), -MostDebt * secondsPerJob, ReviewPeriod.Memory * secondsPerJob);
        return start + (_savings / (secondsPerJob * JobsPerUnit));
    }
}
