namespace Waitwise.Simulation.Workloads;

/// <summary>The endless jobs of one class. They are drawn some way ahead, so that the processor can overlap the logarithms.</summary>
internal sealed class TrafficStream
{
    private readonly ArrivingJob[] _ahead = new ArrivingJob[64];
    private readonly ClassTraffic _traffic;
    private readonly int _classIndex;
    private readonly double _meanGap;
    private RandomStream _random;
    private double _burstEnd = double.PositiveInfinity;
    private int _next;

    public TrafficStream(ClassTraffic traffic, int classIndex, RandomStream random)
    {
        _traffic = traffic;
        _classIndex = classIndex;
        _random = random;
        double shareOn = traffic.IsPoisson ? 1 : traffic.OnTime / (traffic.OnTime + traffic.OffTime);
        _meanGap = shareOn / traffic.Rate;
        if (!traffic.IsPoisson)
        {
            // Starting at a random point of the cycle keeps the classes' first bursts apart.
            _burstEnd = _random.NextUniform() <= shareOn ? traffic.OnTime * _random.NextExponential() : 0;
        }

        DrawAhead(0);
    }

    public double NextTime => _ahead[_next].Time;

    public ArrivingJob Take()
    {
        var job = _ahead[_next];
        if (++_next == _ahead.Length)
        {
            DrawAhead(job.Time);
        }

        return job;
    }

    private void DrawAhead(double time)
    {
        _next = 0;
        foreach (ref var job in _ahead.AsSpan())
        {
            time += _meanGap * _random.NextExponential();
            while (time > _burstEnd)
            {
                double silence = _traffic.OffTime * _random.NextExponential();
                time += silence;
                _burstEnd += silence + (_traffic.OnTime * _random.NextExponential());
            }

            job = new ArrivingJob(time, _classIndex, _traffic.Sizes.Draw(ref _random));
        }
    }
}
