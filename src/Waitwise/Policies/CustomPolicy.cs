namespace Waitwise.Policies;

/// <summary>Runs a user's policy, and falls back to the default plan for any frame that it gets wrong.</summary>
internal sealed class CustomPolicy(QueueState state, Func<ISchedulingPolicy> create) : Policy(state)
{
    // The user's policy writes to a draft, so that one it keeps and changes later can do no harm.
    private readonly FramePlan _draft = new();
    private ISchedulingPolicy? _policy;

    public override void StartFrame(FramePlan plan)
    {
        try
        {
            _draft.Reset(State);
            Copy(plan, _draft);
            (_policy ??= create()).StartFrame(State, _draft);
            Copy(_draft, plan);
            ThrowIfInvalid(plan);
        }
        catch (Exception exception)
        {
            State.Faults.Report("policy", exception);
            plan.Reset(State);
        }
    }

    public override void EndFrame()
    {
        try
        {
            _policy?.EndFrame(State);
        }
        catch (Exception exception)
        {
            State.Faults.Report("policy", exception);
        }
    }

    private static void Copy(FramePlan from, FramePlan to)
    {
        from.Order.CopyTo(to.Order);
        to.Level = from.Level;
        to.ValidFor = from.ValidFor;
    }

    private void ThrowIfInvalid(FramePlan plan)
    {
        ulong seen = 0;
        foreach (int index in plan.Order)
        {
            if ((uint)index >= (uint)plan.Order.Length || (seen & ClassSet.Of(index)) != 0)
            {
                string order = string.Join(", ", plan.Order.ToArray());
                throw new InvalidOperationException($"The order is [{order}]; it must hold each index from 0 to {plan.Order.Length - 1} once.");
            }

            seen |= ClassSet.Of(index);
        }

        if ((uint)plan.Level >= (uint)State.Levels.Length)
        {
            throw new InvalidOperationException($"The level is {plan.Level}; it must be from 0 to {State.Levels.Length - 1}.");
        }

        if (plan.ValidFor is not >= 0)
        {
            throw new InvalidOperationException($"ValidFor is {plan.ValidFor}; it must be at least 0.");
        }
    }
}
