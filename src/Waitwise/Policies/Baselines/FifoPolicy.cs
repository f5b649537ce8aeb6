namespace Waitwise.Policies.Baselines;

internal sealed class FifoPolicy(QueueState state) : Policy(state)
{
    public override int Pick(FramePlan plan, ulong eligible)
    {
        int best = 0;
        var earliest = (double.PositiveInfinity, 0L);
        foreach (int index in new ClassSet(eligible))
        {
            var jobClass = State.ClassArray[index];
            var arrival = (jobClass.HeadArrival, jobClass.HeadSequence);
            if (arrival.CompareTo(earliest) < 0)
            {
                best = index;
                earliest = arrival;
            }
        }

        return best;
    }
}
