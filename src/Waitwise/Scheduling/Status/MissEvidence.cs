using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Tells a miss from the ups and downs that a queue has while it is on target, by a cumulative sum test.</summary>
/// <remarks>
/// Each job adds what it cost, less what the target allows, to an excess that never falls below zero. For a mean the cost is the wait,
/// in targets; for a percentile it is 1 for a late job. How much excess chance can explain is learned from the spells that were on target.
/// </remarks>
internal struct MissEvidence(ClassSettings settings)
{
    /// <summary>Traffic within this multiple of its target builds up no excess.</summary>
    public const double Margin = 1.03;

    private const double Memory = 2000;

    // The noise in a sum of waits is their variance times the number that go together. A short history earns only a part of that.
    private const double TolerancePerRun = 400;
    private const double TolerancePerJob = 16;

    // A live job that finds a worker free still waits a moment.
    private const double NoWait = 0.01;

    // A miss leaves no more than this behind, in tolerances, so that it is soon forgotten however bad it was.
    private const double MostKept = 1.5;

    private const double LeastLongWait = 10;

    // With exponential waits, one job in a million of those that wait passes this multiple.
    private const double LongWaitPerUsual = 7;

    private readonly double _perTarget = 1 / settings.TargetWait;
    private readonly bool _isPercentile = settings.TargetPercentile is not null;
    private readonly double _allowance = Margin * (settings.TargetPercentile is null ? 1 : settings.LateAllowance);
    private readonly double _leastTolerance = settings.TargetPercentile is null ? 10 : 3;
    private readonly double _mostTolerance = settings.TargetPercentile is null ? 2000 : 300;

    private WaitNoise _usual;
    private long _run;
    private double _excess;

    // A spell lasts while the excess is above zero. Its waits join the usual ones only if it ends without an alarm.
    private WaitNoise _spell;
    private bool _spellHadAlarm;

    // The bounds hold still through a spell, and are too dear to work out for every job.
    private double _spellTolerance;
    private double _spellLongWait;

    /// <summary>When a job last left the queue with the excess, or its own wait, beyond what chance explains.</summary>
    public double LastAlarm { get; private set; } = double.NegativeInfinity;

    /// <summary>How many times more excess is tolerated than for a class whose waits never vary.</summary>
    public readonly double Noisiness => Tolerance / _leastTolerance;

    private readonly double Tolerance => Math.Min(
        _mostTolerance,
        _leastTolerance + (_usual.Variance * Math.Min(TolerancePerRun * _usual.TypicalRun, TolerancePerJob * _usual.Count)));

    /// <summary>The wait, in targets, that is evidence by itself.</summary>
    private readonly double LongWait => Math.Max(LeastLongWait, LongWaitPerUsual * _usual.TypicalWait);

    public void JobsLeft(in Departures jobs, double now)
    {
        double relative = jobs.MeanWait * _perTarget;
        double added = Excess(jobs.Wait, jobs.Started, jobs.Late, jobs.Judged);
        _run = relative > NoWait ? _run + jobs.Jobs : 0;
        if (_spell.Count > 0 || added > 0)
        {
            AddToSpell(jobs.Jobs, relative, added, now);
            return;
        }

        _usual.Add(jobs.Jobs, relative, _run);
        if (_usual.Count > Memory)
        {
            _usual.Halve();
        }
    }

    /// <summary>Whether the jobs that still wait are evidence of a miss, on top of those that have left.</summary>
    public readonly bool IsAlarming(double accruedWait, int queued, int overdue, double oldestAge) =>
        oldestAge * _perTarget > LongWait || _excess + Excess(accruedWait, queued, overdue, overdue) > Tolerance;

    public void Fade(double halfLives) => _excess *= double.Exp2(-halfLives);

    private readonly double Excess(double wait, double jobs, double late, double judged) =>
        _isPercentile ? late - (_allowance * judged) : (wait * _perTarget) - (_allowance * jobs);

    private void AddToSpell(int jobs, double relative, double added, double now)
    {
        if (_spell.Count == 0)
        {
            _spellTolerance = Tolerance;
            _spellLongWait = LongWait;
        }

        _spell.Add(jobs, relative, _run);
        _excess += added;
        if (_excess <= 0)
        {
            EndSpell();
        }
        else if (_excess > _spellTolerance || relative > _spellLongWait)
        {
            LastAlarm = now;
            _spellHadAlarm = true;
            _excess = double.MinNative(_excess, MostKept * _spellTolerance);
        }
    }

    private void EndSpell()
    {
        if (!_spellHadAlarm)
        {
            _usual.Add(_spell);
        }

        while (_usual.Count > Memory)
        {
            _usual.Halve();
        }

        _spell = default;
        _spellHadAlarm = false;
        _excess = 0;
    }
}
