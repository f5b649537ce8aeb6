using Waitwise.Configuration;

namespace Waitwise.Policies.Published;

/// <summary>The least total penalty within the targets, by serving in falling order of (Z + Y) / E[S].</summary>
internal sealed class DelayFairPolicy(QueueState state) : Policy(state)
{
    private readonly DelayDebt _z = new(state);
    private readonly DelayDebt _y = new(state);
    private readonly CMuRule _rule = new(state);
    private readonly double[] _weights = new double[Limits.Classes];

    public override void StartFrame(FramePlan plan)
    {
        for (int i = 0; i < State.ClassArray.Length; i++)
        {
            _weights[i] = Debt(i);
        }

        _rule.Order(plan, _weights);
    }

    public override void EndFrame()
    {
        _z.SettleAgainstTargets();
        _y.SettleAgainstPenalties(most: null);
    }

    public override double Debt(int classIndex) => _z[classIndex] + _y[classIndex];
}
