namespace Waitwise.Policies.Baselines;

/// <summary>A draw among the waiting classes with weights 1 / target. Best-effort classes run when no other waits.</summary>
internal sealed class WeightedPolicy(QueueState state) : Policy(state)
{
    // A fixed seed makes a simulation repeatable, and the same as a live run.
    private readonly Random _random = new(1);

    public override int Pick(FramePlan plan, ulong eligible)
    {
        double total = 0;
        foreach (int index in new ClassSet(eligible))
        {
            total += 1 / State.ClassArray[index].TargetWait;
        }

        double draw = _random.NextDouble() * total;
        foreach (int index in new ClassSet(eligible))
        {
            draw -= 1 / State.ClassArray[index].TargetWait;
            if (draw < 0)
            {
                return index;
            }
        }

        return base.Pick(plan, eligible);
    }
}
