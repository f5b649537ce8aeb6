namespace Waitwise.Policies.Baselines;

/// <summary>Tightest target first, which is the plan that every policy is given to start from.</summary>
internal sealed class StrictPriorityPolicy(QueueState state) : Policy(state);
