namespace Waitwise.Policies.Adaptive;

/// <summary>Learns the real speed of each level by now and then letting a coin choose between two of them.</summary>
/// <remarks>
/// Comparing the run times seen at each level would not do: long jobs build the backlog that raises the
/// level, so fast levels would look slow. A coin is independent of the jobs. A small step takes very many trials
/// to measure, so a level is also tried against one a stride below, which stands in for the steps between.
/// </remarks>
internal sealed class SpeedTrials
{
    /// <summary>The least declared gain of a stride.</summary>
    private const double StrideGain = 1.3;

    private readonly QueueState _state;

    // Both are indexed by their upper level.
    private readonly SpeedStep?[] _steps;
    private readonly SpeedStep?[] _strides;
    private readonly double[] _speeds;

    // A fixed seed makes a simulation repeatable.
    private readonly Random _random = new(1);
    private bool _speedsAreStale;
    private double _jobsUntilTrial;
    private bool _inTrial;
    private Trial _trial;

    public SpeedTrials(QueueState state)
    {
        _state = state;
        _speeds = [.. state.Levels.Select(level => level.Speed)];
        _steps = new SpeedStep?[_speeds.Length];
        _strides = new SpeedStep?[_speeds.Length];
        for (int upper = 1; upper < _speeds.Length; upper++)
        {
            double speed = _speeds[upper];
            int lower = Array.FindLastIndex(_speeds, slower => slower * StrideGain <= speed);
            _steps[upper] = new SpeedStep(upper - 1, upper, speed / _speeds[upper - 1]);
            _strides[upper] = lower >= 0 && lower < upper - 1 ? new SpeedStep(lower, upper, speed / _speeds[lower]) : null;
        }
    }

    /// <summary>The speed that each level is believed to have, given that the slowest is as declared.</summary>
    public ReadOnlySpan<double> Speeds => _speeds;

    /// <summary>Returns the level to run at: the wanted one, or during a trial another no lower than <paramref name="lowest"/>.</summary>
    public int Adjust(int wanted, int lowest)
    {
        if (!_inTrial && --_jobsUntilTrial <= 0 && _state.Now - _state.LevelChangedAt >= _state.Settings.MinDwell)
        {
            Begin(wanted, lowest);
        }

        return _inTrial ? _trial.Level : wanted;
    }

    public void JobFinished(double expectedSize)
    {
        if (!_inTrial)
        {
            return;
        }

        // Several workers share the level, so the time until any of them finishes shows its speed. A longer trial would let a queue build.
        _trial.ExpectedWork += expectedSize;
        _trial.Jobs++;
        if (_state.Now - _trial.Start < _state.Settings.MinDwell)
        {
            return;
        }

        // An actuator that failed has left another level in force.
        var step = _trial.Step;
        if (_state.Level == _trial.Level && _trial.ExpectedWork > 0)
        {
            _speedsAreStale |= step.Add(_trial.Level == step.Upper, _trial.ExpectedWork, _state.BusyTime - _trial.BusyTime);
        }

        _inTrial = false;
        _jobsUntilTrial = 2 * _random.NextDouble() * _trial.Jobs / step.TrialShare;
    }

    /// <summary>Weakens what has been learned about the levels above one that cannot keep up, since the jobs may have changed.</summary>
    public void DoubtAbove(int level)
    {
        for (int upper = level + 1; upper < _speeds.Length; upper++)
        {
            foreach (var step in (ReadOnlySpan<SpeedStep?>)[_steps[upper], _strides[upper]])
            {
                _speedsAreStale |= step is { IsMeasured: true } && step.Doubt();
            }
        }
    }

    /// <summary>Brings <see cref="Speeds"/> up to date, and returns whether they changed.</summary>
    public bool UpdateSpeeds()
    {
        if (!_speedsAreStale)
        {
            return false;
        }

        for (int upper = 1; upper < _speeds.Length; upper++)
        {
            var step = _steps[upper]!;
            _speeds[upper] = _speeds[upper - 1] * (EvidenceFor(upper) is { IsStride: true } stride ? Math.Pow(step.Gain, stride.Yield) : step.Gain);
        }

        _speedsAreStale = false;
        return true;
    }

    // Trials look down, where power might be saved. They look up only to see if a level that disappointed has recovered.
    private SpeedStep? ChooseStep(int wanted, int lowest)
    {
        if (wanted + 1 < _steps.Length && EvidenceFor(wanted + 1) is { } above && _random.Next(2) == 0)
        {
            return above;
        }

        return _strides[wanted] is { } stride && stride.Lower >= lowest && _random.Next(2) == 0 ? stride : _steps[wanted];
    }

    private void Begin(int wanted, int lowest)
    {
        var step = ChooseStep(wanted, lowest);
        if (step is null || step.Lower < lowest || _state.Levels[step.Lower].Watts >= _state.Levels[step.Upper].Watts)
        {
            _jobsUntilTrial = 16 * _random.NextDouble();
            return;
        }

        _inTrial = true;
        _trial = new Trial { Step = step, Level = _random.Next(2) == 0 ? step.Lower : step.Upper, Start = _state.Now, BusyTime = _state.BusyTime };
    }

    /// <summary>What contradicts the table about the step up to a level: that step's own trials, or else the least yielding stride across it.</summary>
    private SpeedStep? EvidenceFor(int level)
    {
        if (_steps[level] is { IsMeasured: true } step)
        {
            return step;
        }

        SpeedStep? worst = null;
        foreach (var stride in _strides.AsSpan(level))
        {
            if (stride is { IsMeasured: true } && stride.Lower < level && (worst is null || stride.Yield < worst.Yield))
            {
                worst = stride;
            }
        }

        return worst;
    }

    private struct Trial
    {
        public SpeedStep Step;
        public int Level;
        public double Start;
        public double BusyTime;
        public int Jobs;
        public double ExpectedWork;
    }
}
