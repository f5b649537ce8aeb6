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

    public void JobStarted(bool isLast)
    {
        _jobs++;
        _hasEmptied |= isLast;
    }

    /// <summary>Returns true when it has just found that not even the top rung keeps up.</summary>
    public bool Review(int topRung)
    {
        if (_jobs >= JobsPerStep)
        {
            long backlog = 0;
            foreach (var jobClass in state.ClassArray)
            {
                backlog += jobClass.Waiting;
            }

            if (_hasEmptied)
            {
                Rung--;
            }
            else if (_backlog - backlog < LeastProgress * _jobs)
            {
                Rung++;
            }

            _jobs = 0;
            _backlog = backlog;
            _hasEmptied = false;
        }

        int wanted = Rung;
        Rung = Math.Clamp(wanted, 0, topRung);
        return wanted > topRung;
    }
}
