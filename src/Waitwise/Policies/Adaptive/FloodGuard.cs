namespace Waitwise.Policies.Adaptive;

/// <summary>Sets aside a class that its own backlog has put beyond help, until that backlog has drained.</summary>
/// <remarks>
/// Debt cannot tell the flooded class from its victims, and a long queue cannot tell a flood from a burst that the
/// target allows for. So a class is judged by the wait that its jobs impose on each other, against all the waiting
/// that its target allows over the policy's memory. A flood whose backlog has stopped growing would take long to show
/// in that way, and is known by its <see cref="StandingQueue"/>.
/// </remarks>
internal sealed class FloodGuard(QueueState state, Ledger ledger)
{
    /// <summary>The allowances that a class may use up by itself, while its share of the arrivals and its sizes are as usual.</summary>
    private const double Tolerance = 3;

    private const double LeastBlame = 0.05;

    /// <summary>Added to both sides of the odds, so that a handful of jobs is no surge.</summary>
    private const double PriorShare = 0.003;

    public void Watch()
    {
        ClassAccount? worst = null;
        double worstExcess = Tolerance;
        foreach (var account in ledger.Accounts)
        {
            var jobClass = account.Class;
            if (Saturates(account))
            {
                // Even within its target, it gains nothing from the others' waiting.
                (worst, worstExcess) = account.IsSwamped ? (worst, worstExcess) : (account, double.PositiveInfinity);
            }
            else if (account.DrainTime <= jobClass.TargetWait)
            {
                // The last jobs of a flood are few, but old.
                account.IsSwamped = account.IsSwamped && jobClass.OldestAge > jobClass.TargetWait;
            }
            else if (IsSuspect(account) && Excess(account) is var excess && excess > worstExcess)
            {
                (worst, worstExcess) = (account, excess);
            }
        }

        if (worst is not null)
        {
            worst.IsSwamped = true;

            // What the others ran up was the flood's doing too.
            foreach (var account in ledger.Accounts)
            {
                account.Forgive();
            }
        }
    }

    // Below the fastest level it may be the choice of level that holds a queue still, which is no flood unless no level would do.
    private bool Saturates(ClassAccount account) =>
        account.Class is { HasStandingQueue: true, HasTarget: true }
        && (account.IsSwamped || state.Level == state.Levels.Length - 1 || account.DrainTime > account.Class.TargetWait);

    // A class whose waiting is nearly all the work of others costs them little when served first, however late it is.
    private static bool IsSuspect(ClassAccount account) =>
        !account.IsSwamped && account.Finished > 0 && account.SelfInflictedWait > LeastBlame * account.TotalWait;

    private static double Odds(double part, double whole) => (part + (PriorShare * whole)) / (whole - part + (PriorShare * whole));

    private double Excess(ClassAccount suspect)
    {
        double jobs = 0;
        double arrivals = 0;
        double latestArrivals = 0;
        foreach (var account in ledger.Accounts)
        {
            jobs += account.Jobs;
            arrivals += account.Arrivals;
            latestArrivals += account.LatestArrivals;
        }

        // A young history is scaled up to a full memory, or the first burst would pass for a flood.
        double allowance = (suspect.Jobs + 1) * Math.Max(1, ReviewPeriod.Memory / jobs) * suspect.Class.TargetWait;

        // A class that has visibly changed gets much less rope, which ends a sustained overload before it has hurt the others much.
        double shareTrend = latestArrivals > 0 ? Odds(suspect.LatestArrivals, latestArrivals) / Odds(suspect.Arrivals, arrivals) : 1;
        double surge = Math.Max(1, shareTrend) * Math.Max(1, suspect.SizeTrend);
        return suspect.SelfInflictedWait / allowance * (surge * surge) * (surge * surge);
    }
}
