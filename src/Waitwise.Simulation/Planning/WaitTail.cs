using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Simulation.Planning;

/// <summary>
/// How many jobs of a class with a percentile target waited longer than any given time. It is exact at the target,
/// and elsewhere errs towards late by at most 0.8% of the time.
/// </summary>
internal sealed class WaitTail
{
    // The longest wait of each bucket that has jobs, rising, and the share of all jobs that lie in it or beyond.
    private readonly double[] _waits;
    private readonly double[] _shares;
    private readonly double _allowance;

    private WaitTail(double[] waits, double[] shares, double allowance)
    {
        _waits = waits;
        _shares = shares;
        _allowance = allowance;
    }

    /// <summary>The least target that these waits meet, or 0 with no jobs.</summary>
    public double Percentile => _waits.Where((_, i) => _shares[i] > _allowance * (1 + 1e-9)).LastOrDefault();

    /// <summary>The share of jobs that are late for a target, over the share allowed. At most 1 meets it.</summary>
    public double Burn(double target)
    {
        int found = Array.BinarySearch(_waits, target + ClassState.Rounding);
        int firstLate = found >= 0 ? found + 1 : ~found;
        return firstLate < _shares.Length ? _shares[firstLate] / _allowance : 0;
    }

    internal sealed class Builder(ClassSettings jobClass)
    {
        // The top bits of a positive double rise with its logarithm: the exponent, then 7 bits that split each octave in 128.
        private const int Shift = 52 - 7;
        private const long FirstBucket = (1023 - 20) << 7;
        private const int Buckets = 64 << 7;

        private readonly (long Jobs, double Longest)[] _buckets = new (long, double)[Buckets];
        private long _jobs;

        public void Add(double wait)
        {
            // Waits are measured in targets, so that a bucket ends exactly there.
            long bits = BitConverter.DoubleToInt64Bits(wait / (jobClass.TargetWait + ClassState.Rounding));
            ref var bucket = ref _buckets[Math.Clamp(((bits - 1) >> Shift) - FirstBucket, 0, Buckets - 1)];
            bucket.Jobs++;
            bucket.Longest = Math.Max(bucket.Longest, wait);
            _jobs++;
        }

        public WaitTail Build()
        {
            var used = Array.FindAll(_buckets, bucket => bucket.Jobs > 0);
            double[] shares = new double[used.Length];
            long remaining = _jobs;
            for (int i = 0; i < used.Length; i++)
            {
                shares[i] = (double)remaining / _jobs;
                remaining -= used[i].Jobs;
            }

            return new WaitTail([.. used.Select(bucket => bucket.Longest)], shares, jobClass.LateAllowance);
        }
    }
}
