namespace Waitwise.Policies.Published;

/// <summary>Meets every feasible set of targets by serving the classes in falling order of debt, Z.</summary>
internal sealed class DelayFeasPolicy(QueueState state) : Policy(state)
{
    private readonly DelayDebt _z = new(state);

    public override void StartFrame(FramePlan plan) => plan.OrderBy(State, _z.All);

    public override void EndFrame() => _z.SettleAgainstTargets();

    public override double Debt(int classIndex) => _z[classIndex];
}
