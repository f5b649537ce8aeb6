using Waitwise.Configuration;

namespace Waitwise.Policies.Published;

/// <summary>A virtual queue for each class, fed by its waits and drained by an allowance per job: the paper's Z and Y.</summary>
internal sealed class DelayDebt(QueueState state)
{
    private readonly double[] _debt = new double[Limits.Classes];

    public ReadOnlySpan<double> All => _debt;

    public double this[int classIndex] => _debt[classIndex];

    /// <summary>Z: each job of the frame is allowed its class's target.</summary>
    public void SettleAgainstTargets()
    {
        foreach (int index in new ClassSet(state.FrameClasses))
        {
            Settle(state.ClassArray[index], state.ClassArray[index].TargetWait);
        }
    }

    /// <summary>Y: each job is allowed the r that minimises V·f(r) − Y·λ·r, from Y as it stood when the frame began.</summary>
    /// <param name="most">The bound on r, or null for each class's target.</param>
    public void SettleAgainstPenalties(double? most)
    {
        foreach (int index in new ClassSet(state.FrameClasses))
        {
            var jobClass = state.ClassArray[index];
            double bound = most ?? jobClass.TargetWait;
            double price = _debt[index] * jobClass.ArrivalRate / state.Settings.V;
            Settle(jobClass, jobClass.Penalty?.WaitAtPrice(price, bound) ?? bound);
        }
    }

    // The floor applies once, to the frame's sum.
    private void Settle(ClassState jobClass, double allowance)
    {
        ref double debt = ref _debt[jobClass.Index];
        debt = double.IsFinite(allowance) ? Math.Max(debt + jobClass.FrameWait - (jobClass.FrameJobs * allowance), 0) : 0;
    }
}
