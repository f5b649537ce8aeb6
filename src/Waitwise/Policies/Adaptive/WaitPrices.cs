using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>What a second of waiting costs in each class, and the cμ order that follows.</summary>
/// <remarks>
/// With r = mean wait / target, a target prices a class's mean wait at r^k / target^1.5, and a penalty prices it at f′.
/// The cμ index is the higher price over the class's share of the work. Scores are its k-th root, which sorts
/// the same and is linear in r, so a frame needs no powers.
/// </remarks>
internal sealed class WaitPrices(Ledger ledger)
{
    // Keeps logarithms finite, and lets size and target decide among classes that have not waited yet.
    private const double Tiny = 1e-6;

    /// <summary>The most by which an old job at the head of its queue raises the class's score. It settles close calls, and so trims the tails.</summary>
    private const double AgeBonus = 0.03;

    /// <summary>However much credit a class has, power and penalties may not take its latest waits above this multiple of its target.</summary>
    private const double MostOnCredit = 1.1;

    /// <summary>The share of its target from which a swamped class claims an equal part of the spare time.</summary>
    private const double NearlyDue = 0.8;

    private readonly Terms[] _terms = new Terms[Limits.Classes];
    private TargetPressure _againstPenalties = new(0);
    private double _sharpness;

    /// <summary>The highest mean wait / target among the classes that are not swamped.</summary>
    public double WorstRelativeWait { get; private set; }

    /// <summary>The price of one job's waiting, as a multiple of the average job's.</summary>
    public double PerJob(int classIndex) => _terms[classIndex].PerJob;

    /// <summary>Priced classes score above 0. Then come the swamped, and then best effort, each with the least served first.</summary>
    public double Score(ClassAccount account)
    {
        var jobClass = account.Class;
        if (!IsPriced(account))
        {
            // A queue may stand and yet be within target. It then leaves the time that it does not need to the other swamped classes.
            double lateness = jobClass.OldestAge / jobClass.TargetWait;
            if (account.IsSwamped && lateness < NearlyDue)
            {
                return -3 + lateness;
            }

            double served = account.Work > 0 ? account.Work / (account.Work + (ledger.Jobs * ledger.MeanSize)) : 0;
            return (account.IsSwamped ? -1 : -4) - served;
        }

        ref var terms = ref _terms[jobClass.Index];
        double age = jobClass.OldestAge;
        double urgency = 1 + (AgeBonus * age / (age + jobClass.TargetWait));
        return double.MaxNative(terms.PenaltyScore, terms.TargetWeight * ((account.MeanWait / jobClass.TargetWait) + Tiny) * urgency);
    }

    public void Review(double sharpness, in ReviewPeriod period)
    {
        WorstRelativeWait = 0;
        foreach (var account in ledger.Accounts)
        {
            double wait = account.IsSwamped ? 0 : Math.Max(account.MeanWait, account.LatestMeanWait / MostOnCredit);
            WorstRelativeWait = Math.Max(WorstRelativeWait, wait / account.Class.TargetWait);
        }

        double worth = ledger.HasPenalties ? Math.Exp(_againstPenalties.Review(WorstRelativeWait, period.Jobs)) : 1;

        // Prices are per second. They are made pure numbers with the tightest target, or else with the mean size.
        double unit = double.IsFinite(ledger.TightestTarget) ? ledger.TightestTarget : ledger.MeanSize;
        if (ledger.HasPenalties)
        {
            MeasureSlopes(unit);
        }

        foreach (var account in ledger.Accounts)
        {
            var jobClass = account.Class;
            ref var terms = ref _terms[jobClass.Index];
            double workShare = (account.Jobs + 1) / (ledger.Jobs + 1) * ledger.RelativeSize(account);
            double tightness = jobClass.HasTarget ? unit / jobClass.TargetWait : 0;
            terms.TargetWeight = Math.Pow(worth * tightness * Math.Sqrt(tightness) / workShare, 1 / sharpness);
            terms.PenaltyScore = jobClass.Penalty is null ? 0 : Math.Pow(terms.Slope / workShare, 1 / sharpness);
        }

        _sharpness = sharpness;
    }

    /// <summary>Works out <see cref="PerJob"/>, which only the choice of level needs.</summary>
    public void PriceJobs()
    {
        double highest = 0;
        foreach (var account in ledger.Accounts)
        {
            highest = Math.Max(highest, _terms[account.Class.Index].PerJob = Math.Max(0, Score(account)));
        }

        double total = 0;
        double jobs = 0;
        foreach (var account in ledger.Accounts)
        {
            ref double price = ref _terms[account.Class.Index].PerJob;
            price = price > 0 ? Math.Pow(price / highest, _sharpness) * ledger.RelativeSize(account) : 0;
            total += price * (account.Jobs + 1);
            jobs += account.Jobs + 1;
        }

        foreach (ref var terms in _terms.AsSpan(0, ledger.Accounts.Length))
        {
            terms.PerJob = total > 0 ? terms.PerJob * jobs / total : 0;
        }
    }

    private static bool IsPriced(ClassAccount account) => !account.IsSwamped && (account.Class.HasTarget || account.Class.Penalty is not null);

    /// <summary>Sets each slope to f′ / Σ W·f′, so that the unit of the penalties drops out.</summary>
    private void MeasureSlopes(double unit)
    {
        double steepest = 0;
        foreach (var account in ledger.Accounts)
        {
            double slope = account.IsSwamped ? 0 : account.Class.Penalty?.Slope(account.MeanWait) ?? 0;
            steepest = Math.Max(steepest, _terms[account.Class.Index].Slope = Math.Min(slope, double.MaxValue));
        }

        // Dividing by the steepest first keeps a barrier's slope from overflowing the sum.
        double total = Tiny * unit;
        foreach (var account in ledger.Accounts)
        {
            ref double slope = ref _terms[account.Class.Index].Slope;
            slope = steepest > 0 ? slope / steepest : 0;
            total += slope * account.MeanWait;
        }

        foreach (ref var terms in _terms.AsSpan(0, ledger.Accounts.Length))
        {
            terms.Slope *= unit > 0 ? unit / total : 1;
        }
    }

    private struct Terms
    {
        public double TargetWeight;
        public double Slope;
        public double PenaltyScore;
        public double PerJob;
    }
}
