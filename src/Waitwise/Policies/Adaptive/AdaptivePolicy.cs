using Waitwise.Policies.Published;

namespace Waitwise.Policies.Adaptive;

/// <summary>Serves in falling order of debt, and decides again before every job.</summary>
internal sealed class AdaptivePolicy(QueueState state) : Policy(state)
{
    private readonly DelayDebt _debt = new(state);

    public override void StartFrame(FramePlan plan)
    {
        plan.OrderBy(State, _debt.All);
        plan.ValidFor = 0;
    }

    public override void EndFrame() => _debt.SettleAgainstTargets();

    public override double Debt(int classIndex) => _debt[classIndex];
}
