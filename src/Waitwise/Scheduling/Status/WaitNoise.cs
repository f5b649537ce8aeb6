namespace Waitwise.Scheduling;

/// <summary>How much a set of waits, each in targets, varied, and how far successive ones went together.</summary>
internal struct WaitNoise
{
    private double _sum;
    private double _sumOfSquares;
    private double _waiters;
    private double _sumOfRuns;

    public double Count { get; private set; }

    public readonly double Variance => Count == 0 ? 0 : Math.Max(0, (_sumOfSquares - (_sum * _sum / Count)) / Count);

    /// <summary>E[W²] / E[W]: the wait in which a typical second of waiting was spent.</summary>
    public readonly double TypicalWait => _sum == 0 ? 0 : _sumOfSquares / _sum;

    /// <summary>For a job that had to wait, how many in a row had by then.</summary>
    public readonly double TypicalRun => _waiters == 0 ? 1 : _sumOfRuns / _waiters;

    /// <param name="jobs">How many jobs had this wait.</param>
    /// <param name="wait">The wait.</param>
    /// <param name="run">How many jobs in a row have had to wait, these included, or 0 if they did not.</param>
    public void Add(double jobs, double wait, long run)
    {
        Count += jobs;
        _sum += jobs * wait;
        _sumOfSquares += jobs * wait * wait;
        _waiters += run > 0 ? jobs : 0;
        _sumOfRuns += jobs * run;
    }

    public void Add(in WaitNoise other)
    {
        Count += other.Count;
        _sum += other._sum;
        _sumOfSquares += other._sumOfSquares;
        _waiters += other._waiters;
        _sumOfRuns += other._sumOfRuns;
    }

    public void Halve()
    {
        Count /= 2;
        _sum /= 2;
        _sumOfSquares /= 2;
        _waiters /= 2;
        _sumOfRuns /= 2;
    }
}
