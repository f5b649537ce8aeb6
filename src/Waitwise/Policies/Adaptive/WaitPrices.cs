using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>What waiting costs in each class, and the cμ order that follows.</summary>
/// <remarks>A class scores bid^k / (target^1.8 · work share^0.65), where its bid is its strain, up to a ceiling.</remarks>
internal sealed class WaitPrices(Ledger ledger)
{
    /// <summary>Among classes that all miss, the bids are equal, and so the tighter is kept.</summary>
    private const double HighestBid = 1.1;

    /// <summary>The bid of a class that is set aside. Only a class that uses less of its allowance than this yields to it.</summary>
    private const double LowestBid = 0.03;

    /// <summary>The exponent k when one burst made all the waiting. Steady traffic takes it to about 70.</summary>
    private const double LeastSharpness = 3.5;

    /// <summary>Above 1, this gives the slack to the tighter class, which has less room for the waits that no order can avoid.</summary>
    private const double TightnessExponent = 1.8;

    /// <summary>Below 1, because on real traffic a class's share of the work so far is a poor guide to its share of the next burst.</summary>
    private const double ShareExponent = 0.65;

    /// <summary>The price of a job that has waited one target, whatever credit its class has. It outbids only much looser classes.</summary>
    private const double PriceOfAge = 1e-4;

    /// <summary>The strain from which a target outbids every penalty.</summary>
    private const double PenaltyBid = 0.98;

    // Lets the weights decide among classes that have not waited yet.
    private const double Tiny = 1e-200;

    private readonly double[] _weights = new double[Limits.Classes];
    private readonly double[] _penaltyScores = new double[Limits.Classes];
    private readonly double[] _scores = new double[Limits.Classes];
    private double _lowestPrice;

    public int Sharpness { get; private set; }

    /// <summary>Above 0 for a class with a target or a penalty. Best-effort classes come below, the least served first.</summary>
    public ReadOnlySpan<double> Scores => _scores;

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

    public double ScoreOfFlood(int classIndex) => _scores[classIndex] < 0 ? _scores[classIndex] : _lowestPrice * _weights[classIndex];

    public void Review()
    {
        Sharpness = (int)Math.Ceiling(LeastSharpness * Math.Sqrt(ledger.Evidence));
        _lowestPrice = Power(LowestBid, Sharpness);
        double leastWeight = double.PositiveInfinity;
        foreach (int index in new ClassSet(ledger.TargetClasses))
        {
            var account = ledger.Accounts[index];
            double tightness = ledger.TightestTarget / account.Tolerance;
            _weights[index] = Math.Pow(tightness, TightnessExponent) / Math.Pow(ledger.WorkShare(account), ShareExponent);
            leastWeight = Math.Min(leastWeight, _weights[index]);
        }

        ScorePenalties(ledger.TargetClasses == 0 ? 1 : leastWeight * Power(PenaltyBid, Sharpness));
    }

    public void Price()
    {
        double spare = 1e-290;
        double youth = Math.Max(1, Ledger.Memory / 5 / (ledger.Jobs + 1));
        bool anySetAside = false;
        foreach (var account in ledger.Accounts)
        {
            int index = account.Class.Index;
            double score = _penaltyScores[index];
            account.IsSetAside = false;
            if (account.Class.HasTarget)
            {
                account.Assess(ledger.Now, youth);
                double ceiling = Ceiling(account);
                bool isHopeless = ceiling <= LowestBid;
                account.IsSetAside = isHopeless || account.Class.HasStandingQueue;
                anySetAside |= account.IsSetAside;
                spare = isHopeless ? Math.Max(spare, _lowestPrice * _weights[index]) : spare;
                score = double.MaxNative(score, _weights[index] * PriceOf(account, ceiling));
            }

            _scores[index] = score > 0 ? score : -Served(account);
        }

        if (anySetAside)
        {
            ShareSpareTime(spare);
        }
    }

    // A class that would miss even with the workers to itself may bid the less, the further it would miss.
    private static double Ceiling(ClassAccount account)
    {
        if (account.IsSurging)
        {
            return 0;
        }

        double alone = account.StrainAlone;
        return alone > 1 ? HighestBid / (alone * Math.Sqrt(alone)) : HighestBid;
    }

    private double PriceOf(ClassAccount account, double ceiling)
    {
        double lateness = account.Lateness;
        double earned = Power(double.MinNative(account.Strain, ceiling), Sharpness);
        double price = double.MinNative(double.MaxNative(earned, PriceOfAge * lateness * lateness), Power(ceiling, Sharpness)) + Tiny;

        // Under a percentile, a job that has time left can use it, and one that is late is worth no more for being later.
        return account.IsPercentile ? price * Power(0.5 + double.MinNative(lateness, 1), 2) : price;
    }

    // Equally, except that a standing queue that is within its target takes only what keeps it there.
    private void ShareSpareTime(double spare)
    {
        foreach (var account in ledger.Accounts)
        {
            if (account.IsSetAside)
            {
                double lateness = account.Lateness * HighestBid * HighestBid;
                _scores[account.Class.Index] = spare * (lateness < 1 ? (1 + lateness) / 2 : 2 - Served(account));
            }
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
            score = account.Class.Penalty is null ? 0 : highestScore * ((score > 0 ? score / steepest : 0) + Tiny);
        }
    }
}
