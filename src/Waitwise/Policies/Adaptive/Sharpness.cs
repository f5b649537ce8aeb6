namespace Waitwise.Policies.Adaptive;

/// <summary>The exponent k that turns a class's wait, relative to its target, into a price.</summary>
/// <remarks>
/// A large k levels the relative waits, and a small one keeps their sum low. Levelling is right when the means
/// can be trusted, and chases noise when one burst makes up most of them. So k grows with the number of
/// blocks of jobs over which the remembered waiting is spread: (Σ block)² / Σ block².
/// </remarks>
internal sealed class Sharpness
{
    private const int JobsPerBlock = 256;

    /// <summary>The exponent when one block holds all the waiting. Steady traffic takes it to about 20.</summary>
    private const double Least = 1.5;

    private double _sum;
    private double _sumOfSquares;
    private double _openBlock;
    private int _openJobs;

    public double Review(Ledger ledger, in ReviewPeriod period)
    {
        _sum = _sum > 1e-50 ? _sum * period.Fade : 0;
        _sumOfSquares = _sum > 0 ? _sumOfSquares * period.Fade * period.Fade : 0;
        _openBlock += period.RelativeWait;
        _openJobs += period.Jobs;
        if (_openJobs >= JobsPerBlock)
        {
            _sum += _openBlock;
            _sumOfSquares += _openBlock * _openBlock;
            (_openBlock, _openJobs) = (0, 0);
        }

        double open = _openBlock;
        foreach (var account in ledger.Accounts)
        {
            open += account.IsSwamped ? 0 : account.Class.AccruedWait / account.Class.TargetWait;
        }

        double squares = _sumOfSquares + (open * open);
        double blocks = squares > 0 ? (_sum + open) * (_sum + open) / squares : 1;
        return Least * Math.Cbrt(blocks * blocks);
    }
}
