using Waitwise.Configuration;

namespace Waitwise.Policies;

/// <summary>A convex, nondecreasing cost of a class's mean wait: the paper's f.</summary>
internal abstract class Penalty
{
    public static Penalty? From(ClassSettings settings, FaultLog faults) => settings switch
    {
        { Penalty: { } function } => new CustomPenalty(settings.Name, function, faults),
        { PenaltyWeight: > 0 and var weight } => new QuadraticPenalty(weight),
        _ => null,
    };

    public abstract double Value(double wait);

    /// <summary>The derivative: never negative, never NaN.</summary>
    public abstract double Slope(double wait);

    /// <summary>The r in [0, <paramref name="most"/>] that minimises f(r) − <paramref name="price"/>·r.</summary>
    public abstract double WaitAtPrice(double price, double most);
}
