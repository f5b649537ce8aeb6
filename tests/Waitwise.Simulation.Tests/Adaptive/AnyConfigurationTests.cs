using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

public sealed class AnyConfigurationTests
{
    [Fact]
    public void Whatever_is_configured_best_effort_never_goes_ahead_of_a_class_with_a_target_or_a_penalty()
    {
        // A score that had become NaN or infinite would upset the sort, and show here.
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            double Any(double least, double most) => least * Math.Pow(most / least, random.NextDouble());
            bool Coin() => random.Next(2) == 0;

            var options = Targets([.. Enumerable.Range(0, random.Next(2, 7)).Select(i => ($"c{i}", Coin() ? Any(1e-6, 1e6) : (double?)null))]);
            var arrivals = new Arrivals(seed);
            foreach (var (name, jobClass) in options.Classes)
            {
                jobClass.Penalty = random.Next(5) switch { 0 => Math.Exp, 1 => _ => 0, _ => null };
                jobClass.MaxWorkers = Coin() ? 1 : null;
                arrivals.Poisson(name, Any(0.01, 4), Coin() ? Any(1e-7, 100) : 0, 200).Dump(name, random.Next(300), Any(1e-7, 100), at: random.Next(2) * 100);
            }

            options.WithLevels([.. Enumerable.Range(0, random.Next(4)).Select(i => new PowerLevel($"l{i}", Any(0.1, 10), Any(1, 100)))]);
            (options.Workers, options.Power.BudgetWatts) = (random.Next(1, 4), options.Power.Levels.Count > 0 && Coin() ? Any(1, 100) : null);

            var rig = Rig.Run(options, arrivals);

            bool[] priced = [.. options.Classes.OrderBy(c => rig[c.Key].Rank).Select(c => c.Value.TargetWait is not null || c.Value.Penalty is not null)];
            Assert.True(priced.SequenceEqual(priced.OrderDescending()), $"Seed {seed} ranks best effort above another class.");
            Assert.Equal(arrivals.InOrder().Count(), rig.Started.Count);
        }
    }
}
