namespace Waitwise.Policies.Adaptive;

/// <summary>How much faster a level is than the one below it: as declared, until trials show otherwise.</summary>
internal sealed class SpeedStep(double declaredGain)
{
    private const double LeastTrials = 32;
    private const double LeastMemory = 256;
    private const double MostMemory = 32_768;

    /// <summary>The trials have settled once the declared gain is this many standard errors, which is enough to prove that it is absent.</summary>
    private const double Resolution = 6;

    /// <summary>Standard errors by which the trials must contradict the table.</summary>
    private const double Proof = 3.5;

    /// <summary>A measured gain is none unless it is above this share, and above two standard errors.</summary>
    private const double LeastGain = 0.01;

    private double? _measuredGain;
    private bool _isSettled;
    private Sample _lower;
    private Sample _upper;

    /// <summary>The upper level's speed divided by the lower's.</summary>
    public double Gain => _measuredGain ?? declaredGain;

    public bool IsMeasured => _measuredGain is not null;

    /// <summary>The share of jobs to give to trials: enough to lose 1% of capacity at most, and an eighth of that once settled.</summary>
    public double TrialShare => Math.Min(1.0 / 8, 0.02 / Math.Abs(Gain - 1)) / (_isSettled ? 8 : 1);

    /// <summary>Takes one trial's jobs and their time per unit of expected work, and returns whether <see cref="Gain"/> may have changed.</summary>
    public bool Add(bool atUpperLevel, int jobs, double pace)
    {
        (atUpperLevel ? ref _upper : ref _lower).Add(jobs, jobs * pace, _isSettled ? 0 : 1);
        if (Math.Min(_lower.Count, _upper.Count) < LeastTrials || _lower.Mean <= 0 || _upper.Mean <= 0)
        {
            return false;
        }

        double gain = _lower.Mean / _upper.Mean;
        double error = Math.Sqrt(_lower.SquaredRelativeError + _upper.SquaredRelativeError);
        _isSettled = _lower.Count >= MostMemory || (_lower.Count >= LeastMemory && Resolution * error <= Math.Log(declaredGain));

        // The gap between the two thresholds keeps a borderline step from flipping with every trial.
        bool wasMeasured = IsMeasured;
        bool differs = Math.Abs(Math.Log(gain / declaredGain)) > LeastGain + ((wasMeasured ? 1 : Proof) * error);
        _measuredGain = !differs ? null : gain - 1 > Math.Max(LeastGain, 2 * error) ? gain : 1;
        return differs || wasMeasured;
    }

    /// <summary>A ratio estimate of the time per job, from trials of any length.</summary>
    private struct Sample
    {
        private double _time;
        private double _jobs;
        private double _timeSquared;
        private double _timeByJobs;
        private double _jobsSquared;

        public double Count { get; private set; }

        public readonly double Mean => _time / _jobs;

        public readonly double SquaredRelativeError =>
            Math.Max(0, _timeSquared - (2 * Mean * _timeByJobs) + (Mean * Mean * _jobsSquared)) / (_time * _time * Count);

        /// <summary>While the count stands still, each trial displaces some of the past.</summary>
        public void Add(double jobs, double time, int growth)
        {
            Count += growth;
            _time += (time - _time) / Count;
            _jobs += (jobs - _jobs) / Count;
            _timeSquared += ((time * time) - _timeSquared) / Count;
            _timeByJobs += ((time * jobs) - _timeByJobs) / Count;
            _jobsSquared += ((jobs * jobs) - _jobsSquared) / Count;
        }
    }
}
