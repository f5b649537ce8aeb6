namespace Waitwise.Policies.Adaptive;

/// <summary>How busy the workers have been, over the short memory.</summary>
internal struct RecentLoad
{
    private double _jobs;
    private double _time;
    private double _busyTime;
    private double _busyTimeAtReview;

    public double SecondsPerJob { get; private set; }

    /// <summary>The share of their time that the workers were busy.</summary>
    public double Utilization { get; private set; }

    /// <summary>The speed at which the workers would have just kept up.</summary>
    public double Speed { get; private set; }

    public void Review(QueueState state, Ledger ledger, in ReviewPeriod period)
    {
        double fade = period.ShortFade;
        _jobs = (_jobs * fade) + period.Jobs;
        _time = (_time * fade) + period.Duration;
        _busyTime = (_busyTime * fade) + state.BusyTime - _busyTimeAtReview;
        _busyTimeAtReview = state.BusyTime;
        if (_time > 0 && _jobs > 0)
        {
            double work = 0;
            foreach (var account in ledger.Accounts)
            {
                work += account.LatestArrivals * account.MeanSize;
            }

            SecondsPerJob = _time / _jobs;
            Utilization = _busyTime / (_time * state.Workers);
            Speed = work / (_time * state.Workers);
        }
    }
}
