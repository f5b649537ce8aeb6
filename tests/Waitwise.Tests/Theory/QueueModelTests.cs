using Waitwise.Theory;

namespace Waitwise.Tests.Theory;

public class QueueModelTests
{
    // Its region is W(a) + W(b) = 2.4 with each at least 0.4.
    private static readonly QueueModel Paper = new([new("a", 1, Seconds(0.4)), new("b", 2, Seconds(0.2))]);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 5)];

    [Fact]
    public void Strict_orders_give_the_corners_of_the_papers_region()
    {
        Assert.Equal([Seconds(0.4), Seconds(2)], Paper.PriorityWaits("a", "b").Values);
        Assert.Equal([Seconds(2), Seconds(0.4)], Paper.PriorityWaits("B", "A").Values);
        Assert.Equal(Seconds(1.2), Paper.ConservedWait);
        Assert.Equal(0.8, Paper.Utilization, 12);
    }

    [Fact]
    public void One_class_of_equal_jobs_at_double_speed_waits_as_in_MD1()
    {
        // Run time 0.5 s at load 0.5: 0.5 × 0.5 / (2 × 0.5).
        var model = new QueueModel([new("a", 1, Seconds(1), SizeCv: 0)], speed: 2);

        Assert.Equal(Seconds(0.25), model.PriorityWaits("a")["a"]);
    }

    [Theory]
    [InlineData(0.4, 2.0, "", 0.4, 2.0)]
    [InlineData(1.2, 1.2, "", 1.2, 1.2)]
    [InlineData(0.45, 2.05, "", 0.45, 2.05)]
    [InlineData(1.0, 1.0, "a b", 1.2, 1.2)]
    [InlineData(0.3, 5.0, "a", 0.4, 5.0)]
    [InlineData(0.2, 1.9, "a b", 0.4, 2.0)]
    public void Targets_are_judged_by_the_papers_region(double a, double b, string conflict, double nearestA, double nearestB)
    {
        var result = Paper.CheckTargets(new Dictionary<string, TimeSpan> { ["a"] = Seconds(a), ["b"] = Seconds(b) });

        Assert.Equal(conflict, string.Join(' ', result.ClassesInConflict));
        Assert.Equal(conflict == "", result.IsFeasible);
        Assert.Equal([Seconds(nearestA), Seconds(nearestB)], result.NearestTargets.Values);
    }

    [Fact]
    public void A_class_without_a_target_still_holds_the_worker()
    {
        Assert.True(Paper.CheckTargets(new Dictionary<string, TimeSpan> { ["b"] = Seconds(0.4) }).IsFeasible);
        Assert.Equal(["b"], Paper.CheckTargets(new Dictionary<string, TimeSpan> { ["b"] = Seconds(0.39) }).ClassesInConflict);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_verdict_and_the_nearest_targets_agree_with_a_check_of_every_subset(int seed)
    {
        var random = new Random(seed);
        int feasible = 0;
        for (int trial = 0; trial < 100; trial++)
        {
            var classes = RandomClasses(random, random.Next(1, 8));
            var model = new QueueModel(classes);
            var corner = model.PriorityWaits(classes.Select(c => c.Name).OrderBy(_ => random.Next()));
            var targets = corner.Where(_ => random.Next(6) > 0).ToDictionary(c => c.Key, c => c.Value * (0.6 + random.NextDouble()));

            var result = model.CheckTargets(targets);

            feasible += result.IsFeasible ? 1 : 0;
            Assert.Equal(EverySubsetFits(classes, targets), result.IsFeasible);
            Assert.True(EverySubsetFits(classes, result.NearestTargets));
            Assert.True(result.IsFeasible || !Fits(classes, targets, result.ClassesInConflict));
            Assert.All(targets.Keys.Except(result.ClassesInConflict), name => Assert.Equal(targets[name], result.NearestTargets[name]));
            Assert.All(result.ClassesInConflict, name =>
                Assert.False(EverySubsetFits(classes, new Dictionary<string, TimeSpan>(result.NearestTargets) { [name] = result.NearestTargets[name] * 0.999 })));
        }

        Assert.InRange(feasible, 10, 90);
    }

    [Fact]
    public void Among_64_classes_only_the_three_that_all_want_first_place_are_named()
    {
        var classes = RandomClasses(new Random(1), 64);
        var model = new QueueModel(classes);
        var targets = classes.ToDictionary(c => c.Name, _ => model.ConservedWait * 100);
        foreach (string name in (string[])["c7", "c30", "c63"])
        {
            targets[name] = model.PriorityWaits(targets.Keys.OrderBy(other => other != name))[name] + TimeSpan.FromTicks(1);
        }

        Assert.Equal(["c7", "c30", "c63"], model.CheckTargets(targets).ClassesInConflict);
    }

    [Fact]
    public void Misuse_is_refused_with_its_cause()
    {
        Assert.Contains("utilization is 1;", Assert.Throws<ArgumentException>(() => new QueueModel([new("a", 2, Seconds(0.5))])).Message);
        Assert.Contains("NaN", Assert.Throws<ArgumentException>(() => new QueueModel([new("a", double.NaN, Seconds(0.5))])).Message);
        Assert.Contains("no class 'c'", Assert.Throws<ArgumentException>(() => Paper.PriorityWaits("a", "c")).Message);
        Assert.Contains("once", Assert.Throws<ArgumentException>(() => Paper.PriorityWaits("a", "a")).Message);
    }

    private static TimeSpan Seconds(double seconds) => TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));

    private static ClassLoad[] RandomClasses(Random random, int count) =>
    [
        .. Enumerable.Range(0, count).Select(i => (Name: $"c{i}", Size: 1 + (50 * random.NextDouble())))
            .Select(c => new ClassLoad(c.Name, (0.3 + (0.65 * random.NextDouble())) / count / c.Size, Seconds(c.Size), 2 * random.NextDouble())),
    ];

    private static bool EverySubsetFits(ClassLoad[] classes, IReadOnlyDictionary<string, TimeSpan> targets) =>
        Enumerable.Range(0, 1 << targets.Count).All(mask => Fits(classes, targets, [.. targets.Keys.Where((_, i) => ((mask >> i) & 1) == 1)]));

    // Served first, a set waits as one class would by the Pollaczek–Khinchine formula, behind everybody's residual work.
    private static bool Fits(ClassLoad[] classes, IReadOnlyDictionary<string, TimeSpan> targets, IReadOnlyList<string> subset)
    {
        double residual = classes.Sum(c => c.ArrivalRate * c.MeanSize.TotalSeconds * c.MeanSize.TotalSeconds * (1 + (c.SizeCv * c.SizeCv)) / 2);
        var loads = classes.Where(c => subset.Contains(c.Name)).ToDictionary(c => c.Name, c => c.ArrivalRate * c.MeanSize.TotalSeconds);
        return loads.Sum(c => c.Value * targets[c.Key].TotalSeconds) * (1 + 1e-8) >= loads.Values.Sum() * residual / (1 - loads.Values.Sum());
    }
}
