using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>What waiting costs in each class, and the cμ order that follows.</summary>
/// <remarks>A class scores urgency · bid^k / (target² · work share), where its bid is its strain, up to a ceiling.</remarks>
internal sealed class WaitPrices(Ledger ledger)
{
    /// <summary>Among classes that all miss, the bids are equal, which favours the tighter.</summary>
    public const double HighestBid = 1.1;

    /// <summary>The bid of a class that is set aside. A class that uses less of its allowance than this yields to it.</summary>
    private const double LowestBid = 0.02;

    /// <summary>The strain alone from which a class misses by far, and is set aside.</summary>
    private const double FarMiss = 6;

    /// <summary>The exponent k when one burst made all the waiting. Steady traffic takes it to about 70.</summary>
    private const double LeastSharpness = 3.5;

    /// <summary>The price of a job that has waited one target, as a share of the highest, whatever credit its class has.</summary>
    private const double PriceOfAge = 1e-4;

    // Lets the weights decide among classes that have not waited yet.
    private const double Tiny = 1e-200;

    private readonly double[] _weights = new double[Limits.Classes];
    private readonly double[] _penaltyScores = new double[Limits.Classes];
    private readonly double[] _scores = new double[Limits.Classes];
    private double _highestPrice;

    public int Sharpness { get; private set; }

    /// <summary>Above 0 for a class with a target or a penalty. Best-effort classes come below, the least served first.</summary>
    public ReadOnlySpan<double> Scores => _scores;

    /// <summary>One bit for each class that gets only the time that the others can spare.</summary>
    public ulong SetAside { get; private set; }

    public static double Power(double value, int exponent)
    {
        double result = 1;
        for (; exponent > 0; exponent >>= 1)
        {
            result *= (exponent & 1) == 0 ? 1 : value;
            value *= value;
        }

        return result;
    }

    public void Review()
    {
        Sharpness = (int)Math.Ceiling(LeastSharpness * Math.Sqrt(ledger.Evidence));
        _highestPrice = Power(HighestBid, Sharpness);
        double leastWeight = ledger.TargetClasses == 0 ? 1 : double.PositiveInfinity;
        foreach (int index in new ClassSet(ledger.TargetClasses))
        {
            // The second power of tightness gives the slack to the class with less room for the waits that no order can avoid.
            var account = ledger.Accounts[index];
            double tightness = ledger.TightestTarget / account.Tolerance;
            _weights[index] = tightness * tightness / ledger.WorkShare(account);
            leastWeight = Math.Min(leastWeight, _weights[index]);
        }

        // A class that has reached its target soon outbids every penalty.
        ScorePenalties(leastWeight / 2);
    }

    public void Price()
    {
        double highest = 0;
        double highestLooser = 0;
        double lastTarget = double.PositiveInfinity;
        SetAside = 0;
        foreach (var account in ledger.LoosestFirst)
        {
            var jobClass = account.Class;
            double score = _penaltyScores[jobClass.Index];
            if (jobClass.HasTarget)
            {
                highestLooser = jobClass.TargetWait < lastTarget ? highest : highestLooser;
                lastTarget = jobClass.TargetWait;
                account.Assess(ledger.Now, ledger.Youth);
                double ceiling = Ceiling(account.StrainAlone);
                score = double.MaxNative(score, _weights[jobClass.Index] * PriceOf(account, ceiling));
                if (account.StrainAlone >= FarMiss || account.IsSurging || jobClass.HasStandingQueue)
                {
                    SetAside |= ClassSet.Of(jobClass.Index);
                    continue;
                }

                // A miss that later jobs are unlikely to dilute goes ahead of every looser class, whatever their shares of the work.
                if (account.StrainAlone <= 1 && account.Strain >= HighestBid * ledger.Youth)
                {
                    score = Math.Max(score, 2 * highestLooser);
                }
            }

            highest = double.MaxNative(highest, score);
            _scores[jobClass.Index] = score > 0 ? score : -Served(account);
        }

        if (SetAside != 0)
        {
            ShareSpareTime();
        }
    }

    // A class that would miss even with the workers to itself may bid the less, the further it would miss.
    private static double Ceiling(double strainAlone) => strainAlone > 1 ? HighestBid / (strainAlone * Math.Sqrt(strainAlone)) : HighestBid;

    // A job that has time left can use it, and one that is late is worth no more for being later.
    private static double Urgency(double lateness) => Power(0.5 + double.MinNative(lateness, 1), 2);

    private double PriceOf(ClassAccount account, double ceiling)
    {
        double lateness = account.Lateness;

        // Old debt is not repaid at the cost of another class's target.
        double bid = account.Strain > 1 ? Math.Clamp(account.RecentStrain, 1, account.Strain) : account.Strain;
        double price = double.MaxNative(Power(bid, Sharpness), PriceOfAge * _highestPrice * lateness * lateness);
        return (double.MinNative(price, Power(ceiling, Sharpness)) + Tiny) * Urgency(lateness);
    }

    private void ShareSpareTime()
    {
        // Nobody yields to a standing queue, which would gain nothing by it.
        double spare = Tiny * 1e-90;
        double backlog = 0;
        foreach (int index in new ClassSet(SetAside))
        {
            if (ledger.Accounts[index] is { Class.HasStandingQueue: false } account)
            {
                spare = Math.Max(spare, _weights[index] * Power(LowestBid, Sharpness));
                backlog += account.DrainTime;
            }
        }

        // However much tighter they are, they yield to a class that has used half of its allowance and would notice their backlog.
        foreach (int index in new ClassSet(ledger.TargetClasses & ~SetAside))
        {
            if (backlog > FloodAllowance.Share * ledger.Accounts[index].Tolerance)
            {
                spare = Math.Min(spare, _weights[index] * Power(0.5, Sharpness));
            }
        }

        // They share equally, except that a standing queue well within its target takes only what keeps it there.
        foreach (int index in new ClassSet(SetAside))
        {
            var account = ledger.Accounts[index];
            double lateness = account.Lateness * HighestBid * HighestBid;
            _scores[index] = spare * (lateness < 1 ? (1 + lateness) / 2 : 2 - Served(account));
        }
    }

    // From 0 to 1, and rising with the time that the class has had.
    private double Served(ClassAccount account) => account.Work > 0 ? account.Work / (account.Work + (ledger.Jobs * ledger.MeanSize)) : 0;

    // The exact cμ index f′ / share, scaled so that the unit of the penalties drops out.
    private void ScorePenalties(double highestScore)
    {
        double steepest = 0;
        foreach (var account in ledger.Accounts)
        {
            double slope = account.Class.Penalty?.Slope(account.MeanWait) ?? 0;
            double index = Math.Min(slope / ledger.WorkShare(account), double.MaxValue);
            _penaltyScores[account.Class.Index] = index;
            steepest = Math.Max(steepest, index);
        }

        foreach (var account in ledger.Accounts)
        {
            ref double score = ref _penaltyScores[account.Class.Index];
            double relative = score > 0 ? score / steepest : 0;
            score = account.Class.Penalty is null ? 0 : highestScore * (relative + Tiny);
        }
    }
}
