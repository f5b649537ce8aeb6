using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Enters waits and run times in every account that follows them: the class's own, its record, the status and the policy's.</summary>
internal sealed class Books(QueueState state, Policy policy)
{
    public TargetMonitor Monitor { get; } = new(state);

    public ClassRecord[] Records { get; private set; } = [];

    /// <summary>Called at first, and whenever classes have been added or changed.</summary>
    public void FitToClasses()
    {
        Records = [.. Records, .. state.ClassArray[Records.Length..].Select(_ => new ClassRecord())];
        Monitor.FitToClasses();
    }

    public void JobsLeft(ClassState jobClass, in Departures jobs, bool inFlood)
    {
        jobClass.Book(jobs, inFlood);
        state.FrameClasses |= ClassSet.Of(jobClass.Index);
        Records[jobClass.Index].Book(jobs);
        Monitor.JobsLeft(jobClass, jobs);
        if (!inFlood || !policy.SetsFloodsAside)
        {
            policy.JobsLeft(jobClass, jobs);
        }
    }

    /// <param name="jobClass">The jobs' class.</param>
    /// <param name="jobs">The jobs.</param>
    /// <param name="inFlood">Whether they started as part of a key's flood.</param>
    /// <param name="endsAllBusySpell">Whether no worker was free from the last start until now.</param>
    public void JobsFinished(ClassState jobClass, in Runs jobs, bool inFlood, bool endsAllBusySpell)
    {
        jobClass.Book(jobs);
        Monitor.JobsFinished(jobClass, jobs, endsAllBusySpell);
        if (inFlood)
        {
            policy.FloodJobsFinished(jobClass, jobs);
        }
        else
        {
            policy.JobsFinished(jobClass, jobs);
        }
    }
}
