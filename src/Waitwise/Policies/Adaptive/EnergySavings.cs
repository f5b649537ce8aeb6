namespace Waitwise.Policies.Adaptive;

/// <summary>The energy saved against the budget, which is the paper's X with its sign turned, and the most that it lets waiting be worth.</summary>
/// <remarks>Spending lowers the worth, and with it the levels, so the savings stay bounded and mean power settles on the budget.</remarks>
internal sealed class EnergySavings(QueueState state)
{
    /// <summary>Saving the whole budget of this many jobs multiplies the worth by e.</summary>
    private const double JobsPerUnit = 100;

    /// <summary>Savings stop growing at this many jobs' budget, so that a quiet week does not pay for a whole day.</summary>
    private const double MostSavings = 8000;

    /// <summary>The share of the budget to spend. The rest repays what was spent while the worth was being found.</summary>
    private const double Aim = 0.995;

    // In seconds of the budget. Kept in jobs, a debt run up by slow ones could be repaid by quick ones at a fraction of its energy.
    private double _savings;
    private double _budget = state.BudgetWatts;
    private double _energyAtReview = double.NaN;

    /// <summary>Returns what sparing the average job its wait may cost, as a share of the top level's power.</summary>
    public double Review(Ledger ledger)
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

        double secondsPerJob = ledger.RecentSecondsPerJob;
        double saved = 0;
        if (secondsPerJob > 0 && !double.IsNaN(spent))
        {
            // A debt is bounded too: well past the cheapest level, yet soon repaid after an overload that no level could afford.
            _savings += (Aim * ledger.Period) - (spent / _budget);
            _savings = Math.Clamp(_savings, -Ledger.ShortMemory * secondsPerJob, MostSavings * secondsPerJob);
            saved = _savings / secondsPerJob;
        }

        // With nothing saved or owed, a quarter of the top level's power picks middling levels.
        return Math.Exp(saved / JobsPerUnit) / 4;
    }
}
