namespace Waitwise.Scheduling;

/// <summary>Percentiles in fixed memory, within 1.6%, for waits from a nanosecond to thirty years.</summary>
internal sealed class WaitHistogram
{
    // The top bits of a positive double rise with its logarithm: the exponent, then 5 bits that split each octave in 32.
    private const int Shift = 52 - 5;
    private const long FirstBucket = (1023 - 30) << 5;
    private const int Buckets = 60 << 5;

    private readonly long[] _counts = new long[Buckets];

    public double Max { get; private set; }

    public void Add(double wait)
    {
        _counts[Math.Clamp((BitConverter.DoubleToInt64Bits(wait) >> Shift) - FirstBucket, 0, Buckets - 1)]++;
        if (wait > Max)
        {
            Max = wait;
        }
    }

    /// <summary>The wait that the given share of jobs did not exceed, or 0 with no jobs.</summary>
    public double Percentile(double share)
    {
        long remaining = (long)Math.Ceiling(share * _counts.Sum());
        int bucket = 0;
        while ((remaining -= _counts[bucket]) > 0)
        {
            bucket++;
        }

        double middle = BitConverter.Int64BitsToDouble(((bucket + FirstBucket) << Shift) | (1L << (Shift - 1)));
        return bucket == 0 ? 0 : Math.Min(middle, Max);
    }
}
