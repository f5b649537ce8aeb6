namespace Waitwise.Policies.Adaptive;

/// <summary>The lowest rung that keeps up. It protects best-effort work, whose waiting has no price to raise the level.</summary>
/// <remarks>It watches the backlog, not the load, so it needs neither true speeds nor a count of the jobs that a full queue turned away.</remarks>
internal sealed class KeepUpFloor(QueueState state)
{
    private const int JobsPerStep = 256;

    /// <summary>A backlog must fall by this share of the jobs served to count as draining. A full queue wavers by less.</summary>
    private const double LeastProgress = 0.02;

    private int _jobs;
    private long _backlog;
    private bool _hasEmptied;

    public int Rung { get; private set; }

    public void QueueEmptied() => _hasEmptied = true;

    /// <summary>Returns true when it has just found that not even the top rung keeps up.</summary>
    public bool Review(in ReviewPeriod period, int topRung)
    {
        _jobs += period.Jobs;
        if (_jobs >= JobsPerStep)
        {
            long backlog = 0;
            foreach (var jobClass in state.ClassArray)
            {
                backlog += jobClass.Waiting;
            }

            Rung += _hasEmptied ? -1 : _backlog - backlog < LeastProgress * _jobs ? 1 : 0;
            (_jobs, _backlog, _hasEmptied) = (0, backlog, false);
        }

        int wanted = Rung;
        Rung = Math.Clamp(wanted, 0, topRung);
        return wanted > topRung;
    }
}
