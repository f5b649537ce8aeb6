namespace Waitwise.Policies.Published;

/// <summary>The least power within the targets: falling order of Z / E[S], at the level that minimises V·power + Σ Z·λ·W.</summary>
internal sealed class DynPowerPolicy(QueueState state) : Policy(state)
{
    private readonly DelayDebt _z = new(state);
    private readonly CMuRule _rule = new(state);

    public override void StartFrame(FramePlan plan)
    {
        _rule.Order(plan, _z.All);

        // Second moments only scale the waits, so the paper's appendix folds them into V.
        double residualWork = State.Settings.IgnoreSizeVariance ? 1 : _rule.ResidualWork();
        plan.Level = _rule.CheapestLevel(plan, _z.All, State.Settings.V, residualWork);
    }

    public override void EndFrame() => _z.SettleAgainstTargets();

    public override double Debt(int classIndex) => _z[classIndex];
}
