namespace Waitwise.Policies.Adaptive;

/// <summary>Learns the real speed of each level by now and then letting a coin choose between two neighbours.</summary>
/// <remarks>
/// Comparing the run times seen at each level would not do: long jobs build the backlog that raises the
/// level, so fast levels would look slow. A coin is independent of the jobs.
/// </remarks>
internal sealed class SpeedTrials
{
    private readonly QueueState _state;
    private readonly SpeedStep[] _stepsUp;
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
        _stepsUp = [.. _speeds.Zip(_speeds.Skip(1), (lower, upper) => new SpeedStep(upper / lower))];
    }

    /// <summary>The speed that each level is believed to have, given that the slowest is as declared.</summary>
    public ReadOnlySpan<double> Speeds => _speeds;

    /// <summary>Returns the level to run at: the wanted one, or during a trial a neighbour no lower than <paramref name="lowest"/>.</summary>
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

        // Several workers share the level, so a trial outlasts the jobs that were already running.
        _trial.ExpectedWork += expectedSize;
        if (++_trial.Jobs < (4 * _state.Workers) - 3 || _state.Now - _trial.Start < _state.Settings.MinDwell)
        {
            return;
        }

        // An actuator that failed has left another level in force.
        var step = _stepsUp[_trial.Lower];
        if (_state.Level == _trial.Level && _trial.ExpectedWork > 0)
        {
            _speedsAreStale |= step.Add(_trial.Level > _trial.Lower, _trial.Jobs, (_state.BusyTime - _trial.BusyTime) / _trial.ExpectedWork);
        }

        _inTrial = false;
        _jobsUntilTrial = 2 * _random.NextDouble() * _trial.Jobs / step.TrialShare;
    }

    /// <summary>Brings <see cref="Speeds"/> up to date, and returns whether they changed.</summary>
    public bool UpdateSpeeds()
    {
        if (!_speedsAreStale)
        {
            return false;
        }

        for (int lower = 0; lower < _stepsUp.Length; lower++)
        {
            _speeds[lower + 1] = _speeds[lower] * _stepsUp[lower].Gain;
        }

        _speedsAreStale = false;
        return true;
    }

    private void Begin(int wanted, int lowest)
    {
        // Trials look down, where power might be saved. They look up only to see if a level that disappointed has recovered.
        bool looksUp = wanted < _stepsUp.Length && _stepsUp[wanted].IsMeasured && _random.Next(2) == 0;
        int lower = looksUp ? wanted : wanted - 1;
        if (lower < lowest || _state.Levels[lower].Watts >= _state.Levels[lower + 1].Watts)
        {
            _jobsUntilTrial = 16 * _random.NextDouble() * _state.Workers;
            return;
        }

        _inTrial = true;
        _trial = new Trial { Lower = lower, Level = lower + _random.Next(2), Start = _state.Now, BusyTime = _state.BusyTime };
    }

    private struct Trial
    {
        public int Lower;
        public int Level;
        public double Start;
        public double BusyTime;
        public int Jobs;
        public double ExpectedWork;
    }
}
