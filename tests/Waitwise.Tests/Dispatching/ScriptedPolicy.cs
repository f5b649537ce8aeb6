using Waitwise.Policies;

namespace Waitwise.Tests.Dispatching;

internal sealed class ScriptedPolicy(Action<QueueState, FramePlan> start, Action<QueueState>? end = null) : ISchedulingPolicy
{
    public void StartFrame(QueueState state, FramePlan plan) => start(state, plan);

    public void EndFrame(QueueState state) => end?.Invoke(state);
}
