namespace Waitwise.Policies.Published;

/// <summary>The least total penalty within a budget: falling order of Y / E[S], at the level that minimises X·power + Σ Y·λ·W.</summary>
internal sealed class PwDelayFairPolicy(QueueState state) : Policy(state)
{
    private readonly DelayDebt _y = new(state);
    private readonly CMuRule _rule = new(state);

    /// <summary>The joules used beyond the budget: the paper's X.</summary>
    public double EnergyDebt { get; private set; }

    public override void StartFrame(FramePlan plan)
    {
        _rule.Order(plan, _y.All);
        plan.Level = _rule.CheapestLevel(plan, _y.All, EnergyDebt, _rule.ResidualWork());
    }

    public override void EndFrame()
    {
        _y.SettleAgainstPenalties(_rule.LongestWait());
        EnergyDebt = double.MaxNumber(EnergyDebt + State.FrameEnergy - (State.BudgetWatts * State.FrameDuration), 0);
    }

    public override double Debt(int classIndex) => _y[classIndex];
}
