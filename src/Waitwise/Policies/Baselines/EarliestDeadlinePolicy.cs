namespace Waitwise.Policies.Baselines;

/// <summary>The earliest arrival plus target. Best-effort classes have no deadline, so they come last.</summary>
internal sealed class EarliestDeadlinePolicy(QueueState state) : Policy(state)
{
    public override int Pick(FramePlan plan, ulong eligible)
    {
        int best = 0;
        var earliest = (double.PositiveInfinity, int.MaxValue);
        foreach (int index in new ClassSet(eligible))
        {
            var jobClass = State.ClassArray[index];
            var deadline = (jobClass.HeadArrival + jobClass.TargetWait, jobClass.TieRank);
            if (deadline.CompareTo(earliest) < 0)
            {
                best = index;
                earliest = deadline;
            }
        }

        return best;
    }
}
