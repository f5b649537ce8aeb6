namespace Waitwise.Policies.Adaptive;

/// <summary>A ratio estimate of the time that one level takes for a unit of expected work, from trials of any length.</summary>
/// <remarks>Trials count by their work, so that many brief jobs which gain nothing cannot hide the gain of a few long ones.</remarks>
internal struct PaceSample
{
    private double _time;
    private double _work;
    private double _timeSquared;
    private double _timeByWork;
    private double _workSquared;

    /// <summary>The trials that it remembers.</summary>
    public double Count { get; set; }

    public readonly double Mean => _time / _work;

    /// <summary>The standard error of <see cref="Mean"/>, as a share of it.</summary>
    public readonly double RelativeError => Math.Sqrt(Math.Max(0, _timeSquared - (2 * Mean * _timeByWork) + (Mean * Mean * _workSquared)) / Count) / _time;

    /// <summary>While the count stands still, each trial displaces some of the past.</summary>
    public void Add(double work, double time, int growth)
    {
        Count += growth;
        _time += (time - _time) / Count;
        _work += (work - _work) / Count;
        _timeSquared += ((time * time) - _timeSquared) / Count;
        _timeByWork += ((time * work) - _timeByWork) / Count;
        _workSquared += ((work * work) - _workSquared) / Count;
    }
}
