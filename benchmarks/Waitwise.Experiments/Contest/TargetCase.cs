using Waitwise.Simulation;

namespace Waitwise.Experiments.Contest;

/// <summary>Traffic with targets that are set with hindsight: a random blend of the waits under two strict orders, plus 10%.</summary>
internal sealed record TargetCase(Traffic Traffic, TimeSpan[] Targets)
{
    private const double Slack = 1.1;
    private static readonly TimeSpan LeastTarget = TimeSpan.FromMicroseconds(1);

    public static TargetCase Draw(Arena arena, Random random) => Draw(arena.Draw(random, random.Uniform(arena.LeastLoad, arena.MostLoad)), random, []);

    public static TargetCase Draw(Traffic traffic, Random random, PowerLevel[] levels)
    {
        int[] first = [.. Enumerable.Range(1, traffic.ClassNames.Count)];
        random.Shuffle(first);
        int[] second = [.. first];
        while (second.SequenceEqual(first))
        {
            random.Shuffle(second);
        }

        double share = random.NextDouble();
        var blend = WaitsUnder(first).Zip(WaitsUnder(second), (a, b) => Slack * ((share * a) + ((1 - share) * b)));
        return new(traffic, [.. blend.Select(target => target > LeastTarget ? target : LeastTarget)]);

        // StrictPriority serves the tightest target first, so ranks given as targets fix its order.
        IEnumerable<TimeSpan> WaitsUnder(int[] ranks)
        {
            var result = traffic.Run(PolicyKind.StrictPriority, ranks.Select(rank => TimeSpan.FromSeconds(rank)), levels);
            return traffic.ClassNames.Select(name => result[name].MeanWait);
        }
    }

    public SimulationResult Play(PolicyKind policy) => Traffic.Run(policy, Targets, []);
}
