namespace Waitwise.Policies.Adaptive;

/// <summary>How much faster a level is than a slower one: as declared, until trials show otherwise.</summary>
internal sealed class SpeedStep(int lower, int upper, double declaredGain)
{
    private const double LeastTrials = 32;
    private const double LeastMemory = 256;
    private const double MostMemory = 32_768;

    /// <summary>The trials have settled once the declared gain is this many standard errors, which is enough to prove that it is absent.</summary>
    private const double Resolution = 6;

    /// <summary>A gain that replaces the table's is measured to this share, so that no useful one passes for none.</summary>
    private const double MeasuredError = 0.02;

    /// <summary>Standard errors by which the trials must contradict the table.</summary>
    private const double Proof = 3.5;

    /// <summary>A measured gain may be none if it is below this share, or within two standard errors of none.</summary>
    private const double LeastGain = 0.01;

    // It must also be three standard errors below 40% of the claim, or below 6%, since a level that is ruled out gets few trials to clear it.
    private readonly double _mostOfNone = Math.Max(0.4 * Math.Log(declaredGain), 0.06);

    private double? _measuredGain;
    private bool _isSettled;
    private PaceSample _lower;
    private PaceSample _upper;

    public int Lower => lower;

    public int Upper => upper;

    /// <summary>Whether there are other levels between the two.</summary>
    public bool IsStride => upper - lower > 1;

    /// <summary>The upper level's speed divided by the lower's.</summary>
    public double Gain => _measuredGain ?? declaredGain;

    public bool IsMeasured => _measuredGain is not null;

    /// <summary>The power of the declared gain that gives <see cref="Gain"/>: 1 if the table is right, and 0 if the step brings nothing.</summary>
    public double Yield => Math.Log(Gain) / Math.Log(declaredGain);

    /// <summary>The share of jobs to give to trials: enough to lose 1% of capacity at most, and an eighth of that once settled.</summary>
    /// <remarks>A step that has disappointed but is still paid for is the most urgent to decide, and the cheapest to try.</remarks>
    public double TrialShare => Math.Min(_measuredGain > 1 ? 0.5 : 0.125, 0.02 / Math.Abs(Gain - 1)) / (_isSettled ? 8 : 1);

    /// <summary>Takes the work that was expected of one trial and the time that it took, and returns whether <see cref="Gain"/> may have changed.</summary>
    public bool Add(bool atUpperLevel, double work, double time)
    {
        (atUpperLevel ? ref _upper : ref _lower).Add(work, time, _isSettled ? 0 : 1);
        return Judge();
    }

    /// <summary>Halves the weight of the trials so far, so that new ones soon decide. Returns whether <see cref="Gain"/> may have changed.</summary>
    public bool Doubt()
    {
        _lower.Count = Halved(_lower.Count);
        _upper.Count = Halved(_upper.Count);
        return Judge();
    }

    private static double Halved(double trials) => Math.Max(trials / 2, Math.Min(trials, LeastTrials));

    private bool Judge()
    {
        if (Math.Min(_lower.Count, _upper.Count) < LeastTrials || _lower.Mean <= 0 || _upper.Mean <= 0)
        {
            return false;
        }

        double gain = _lower.Mean / _upper.Mean;
        double error = double.Hypot(_lower.RelativeError, _upper.RelativeError);
        bool isPrecise = Resolution * error <= Math.Log(declaredGain) && (!IsMeasured || error <= MeasuredError);
        _isSettled = _lower.Count >= MostMemory || (_lower.Count >= LeastMemory && isPrecise);

        // The shortfall is below 1, so a few giant jobs that fall on one side cannot outrun the error that they bring.
        double shortfall = 1 - Math.Min(gain / declaredGain, declaredGain / gain);

        // Each verdict is easier to keep than to reach, so that a borderline step does not flip with every trial.
        bool wasMeasured = IsMeasured;
        double leeway = _measuredGain == 1 ? 1.5 : 1;
        bool differs = shortfall > LeastGain + ((wasMeasured ? 1 : Proof) * error);
        bool isNone = gain - 1 <= leeway * Math.Max(LeastGain, 2 * error) && Math.Log(gain) + (3 * error) <= leeway * _mostOfNone;
        double measured = isNone ? 1 : Math.Max(gain, 1 + error);
        _measuredGain = differs ? measured : null;
        return differs || wasMeasured;
    }
}
