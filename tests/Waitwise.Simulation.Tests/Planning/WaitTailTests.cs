using Waitwise.Configuration;
using Waitwise.Simulation.Planning;

namespace Waitwise.Simulation.Tests.Planning;

public class WaitTailTests
{
    [Theory]
    [InlineData(50, 0.3)]
    [InlineData(95, 1)]
    [InlineData(99.9, 1e-4)]
    [InlineData(90, 500)]
    public void A_tail_is_exact_at_the_target_and_errs_a_little_towards_late_elsewhere(double percentile, double target)
    {
        var random = new Random(1);
        double[] waits = [.. Enumerable.Range(0, 10_000).Select(i => (i % 10) switch { 0 => 0, 1 => target, _ => -Math.Log(random.NextDouble()) }).Order()];
        var jobClass = ClassSettings.From("a", new JobClassOptions { TargetWait = TimeSpan.FromSeconds(target), TargetPercentile = percentile });
        var builder = new WaitTail.Builder(jobClass);
        Array.ForEach(waits, builder.Add);

        var tail = builder.Build();

        double exact = waits[(int)Math.Round(percentile * 100) - 1];
        Assert.InRange(tail.Percentile, exact, exact * 1.008);
        Assert.Equal(Burn(target), tail.Burn(target), 1e-9);
        Assert.All([0.01, 0.7, 3, 20], time => Assert.InRange(tail.Burn(time), Burn(time) - 1e-9, Burn(time / 1.008) + 1e-9));

        double Burn(double time) => waits.Count(wait => wait > time) / (100 - percentile) / 100;
    }
}
