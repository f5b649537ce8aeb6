namespace Waitwise.Policies;

/// <summary>c·W²/2, whose optimum is proportionally fair.</summary>
internal sealed class QuadraticPenalty(double weight) : Penalty
{
    public override double Value(double wait) => weight * wait * wait / 2;

    public override double Slope(double wait) => weight * wait;

    public override double WaitAtPrice(double price, double most) => Math.Min(most, price / weight);
}
