namespace Waitwise.Theory;

/// <summary>The traffic of one class, whose jobs arrive as a Poisson process.</summary>
/// <param name="Name">The class's name.</param>
/// <param name="ArrivalRate">Jobs per second.</param>
/// <param name="MeanSize">The mean run time at speed 1.</param>
/// <param name="SizeCv">The standard deviation of size divided by its mean: 0 for equal sizes, 1 for exponential ones.</param>
public sealed record ClassLoad(string Name, double ArrivalRate, TimeSpan MeanSize, double SizeCv = 1);
