namespace Waitwise.Policies;

/// <summary>A class's arrival rate and size moments. Each time a count reaches <see cref="Memory"/>, the past is halved.</summary>
internal struct TrafficEstimate(double start)
{
    private const double Memory = 16_384;

    private double _arrivals;
    private double _sizes;
    private double _sum;
    private double _sumOfSquares;

    public readonly double MeanSize => _sizes == 0 ? 0 : _sum / _sizes;

    /// <summary>E[S²] / E[S]², which is 1 + the squared coefficient of variation.</summary>
    public readonly double RelativeSecondMoment => _sum == 0 ? 1 : _sumOfSquares / _sum * (_sizes / _sum);

    public readonly double Rate(double firstArrival, double now)
    {
        double span = now - Math.Max(start, firstArrival);
        return span > 0 ? _arrivals / span : 0;
    }

    public void AddArrival(double firstArrival, double now)
    {
        if (++_arrivals >= Memory)
        {
            _arrivals /= 2;
            start = (Math.Max(start, firstArrival) + now) / 2;
        }
    }

    public void Add(in Runs jobs)
    {
        _sum += jobs.Size;
        _sumOfSquares += jobs.SquaredSizes;
        _sizes += jobs.Jobs;
        if (_sizes >= Memory)
        {
            _sizes /= 2;
            _sum /= 2;
            _sumOfSquares /= 2;
        }
    }
}
