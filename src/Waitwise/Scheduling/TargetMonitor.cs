using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Judges whether each class is meeting its target, under any policy, and if not, why.</summary>
internal sealed class TargetMonitor(QueueState state)
{
    private const double Fade = 1 - (1.0 / 1000);

    private readonly (double Wait, double Jobs)[] _recent = new (double, double)[Limits.Classes];

    public void JobLeft(ClassState jobClass, double wait, bool started)
    {
        ref var recent = ref _recent[jobClass.Index];
        recent = started ? ((recent.Wait * Fade) + wait, (recent.Jobs * Fade) + 1) : (recent.Wait + wait, recent.Jobs);
    }

    /// <summary>The mean wait of recent jobs, counting those that still wait.</summary>
    public double RecentMeanWait(ClassState jobClass)
    {
        var recent = _recent[jobClass.Index];
        return (recent.Wait + jobClass.AccruedWait) / Math.Max(1, recent.Jobs + jobClass.Queued);
    }

    public (TargetStatus Status, MissReason Reason) Judge(ClassState jobClass)
    {
        if (RecentMeanWait(jobClass) <= jobClass.TargetWait)
        {
            return (jobClass.HasTarget ? TargetStatus.Met : TargetStatus.NoTarget, MissReason.None);
        }

        bool overloaded = state.ClassArray.Sum(c => c.Load) >= state.Workers * state.Levels[^1].Speed;
        return (TargetStatus.Missed, overloaded ? MissReason.Overload : MissReason.Conflict);
    }
}
