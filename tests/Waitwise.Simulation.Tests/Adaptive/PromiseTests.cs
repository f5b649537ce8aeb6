using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>What the policy owes its users, on seeded bursty traffic. Fixed orders on the same arrivals say what could be had.</summary>
public sealed class PromiseTests
{
    private const int Seeds = 18;
    private const double Span = 12_000;
    private static readonly string[] Names = ["a", "b", "c"];

    [Theory]
    [InlineData(1, null)]
    [InlineData(8, null)]
    [InlineData(1, 95.0)]
    public void Targets_that_some_order_meets_with_a_quarter_to_spare_are_mostly_met_and_never_missed_by_far(int workers, double? percentile)
    {
        double[] worst = [.. Enumerable.Range(0, Seeds).Select(seed =>
        {
            var arrivals = Bursts(seed, workers);
            var options = Hindsight(arrivals, workers, percentile, new Random(seed), () => 1.25);
            return Names.Max(Rig.Run(options, arrivals).Strain);
        })];

        Assert.InRange(worst.Count(strain => strain <= 1), Seeds * 2 / 3, Seeds);
        Assert.InRange(worst.Max(), 0, 2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void Under_targets_that_conflict_a_class_that_a_priority_queue_would_keep_is_kept(int workers)
    {
        int conflicts = 0;
        List<double> strains = [];
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var arrivals = Bursts(seed, workers);
            var options = Hindsight(arrivals, workers, null, random, () => Math.Pow(10, (2 * random.NextDouble()) - 1));

            var rig = Rig.Run(options, arrivals);

            var strict = Rig.Run(options.With(o => o.Policy = PolicyKind.StrictPriority), arrivals);
            conflicts += Names.Any(name => strict.Strain(name) > 1) ? 1 : 0;
            strains.AddRange(Names.Where(name => strict.Strain(name) <= 1).Select(rig.Strain));
        }

        Assert.InRange(conflicts, Seeds / 2, Seeds);
        Assert.InRange(strains.Count(strain => strain <= 1.25), 0.9 * strains.Count, strains.Count);
        Assert.InRange(strains.Max(), 0, 2);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(90.0)]
    public void A_dump_into_bursty_traffic_mostly_spares_the_classes_that_serving_it_last_would_spare(double? percentile)
    {
        List<double> strains = [];
        for (int seed = 0; seed < Seeds; seed++)
        {
            string dumped = Names[seed % Names.Length];
            var arrivals = Bursts(seed, 1);
            var options = Hindsight(arrivals, 1, percentile, new Random(seed), () => 1.5);
            arrivals.Dump(dumped, 3000, 1.2, at: Span / 3);

            var rig = Rig.Run(options, arrivals);

            options.Policy = PolicyKind.StrictPriority;
            options.Classes[dumped].TargetWait = TimeSpan.FromDays(1);
            var last = Rig.Run(options, arrivals);
            strains.AddRange(Names.Where(name => name != dumped && last.Strain(name) <= 1).Select(rig.Strain));
        }

        Assert.InRange(strains.Count(strain => strain <= 1.25), Math.Max(Seeds / 2, 0.9 * strains.Count), strains.Count);
        Assert.InRange(strains.Max(), 0, 5);
    }

    [Fact]
    public void The_tighter_class_is_kept_even_if_it_has_most_of_the_work_and_the_targets_are_close()
    {
        // Cobham: served first, the large class waits 0.85 / (1 − 0.75) = 3.4 s; behind the small one, 6.3 s.
        var arrivals = new Arrivals().Poisson("large", 0.75, 1, 60_000).Poisson("small", 0.1, 1, 60_000);

        var rig = Rig.Run(Targets(("large", 3.6), ("small", 4)), arrivals);

        Assert.InRange(rig.Strain("large"), 0, 1.3);
    }

    [Theory]
    [InlineData(280)]
    [InlineData(1000)]
    [InlineData(20)]
    public void Clicks_do_not_spend_a_quiet_day_s_credit_on_a_batch_that_ends_no_sooner_for_it(double batchTarget)
    {
        var arrivals = new Arrivals().Poisson("click", 0.2, 0.1, 81_000).Dump("batch", 1000, 0.5, at: 80_000);

        var rig = Rig.Run(Targets(("click", 0.5), ("batch", batchTarget)), arrivals);

        // No order can spare a click the rest of a batch job, up to 0.5 s.
        Assert.InRange(rig.MeanWait("click", 80_000, 80_500), 0, 0.75);
        Assert.InRange(rig.Started.Where(job => job.ClassName == "click").Max(job => job.Wait), 0, 2.5);
    }

    [Fact]
    public void A_class_that_is_beyond_help_goes_ahead_of_one_with_room_to_spare()
    {
        var arrivals = new Arrivals().Poisson("hot", 1, 0.1, 100).Dump("hot", 1000, 0.1, at: 100).Dump("archive", 1000, 1, at: 100);

        var rig = Rig.Run(Targets(("hot", 0.5), ("archive", 86_400)), arrivals);

        // Alone, the dump's jobs wait 50 s on average. Behind the archive they would wait 1,050 s.
        Assert.Equal(50, rig.MeanWait("hot", from: 100), tolerance: 5.0);
    }

    [Fact]
    public void A_class_that_grows_while_another_s_dump_drains_is_not_blamed_for_the_backlog()
    {
        var arrivals = new Arrivals().Poisson("tight", 0.5, 0.05, 30_000).Poisson("tight", 2, 0.05, 30_000, from: 10_000)
            .Poisson("dumped", 0.5, 0.05, 30_000).Dump("dumped", 8000, 1, at: 10_000).Poisson("bulk", 0.3, 1, 30_000).Dump("bulk", 300, 1, at: 24_000);

        var rig = Rig.Run(Targets(("tight", 2), ("dumped", 1), ("bulk", 100)), arrivals);

        Assert.InRange(rig.MeanWait("tight", from: 20_000), 0, 2);
    }

    [Fact]
    public void An_endless_flood_does_not_starve_a_class_whose_target_is_far_looser()
    {
        var arrivals = new Arrivals().Poisson("hot", 1.5, 1, 30_000).Poisson("archive", 0.05, 1, 30_000);

        var rig = Rig.Run(Targets(("hot", 0.01), ("archive", 3600)), arrivals);

        Assert.InRange(rig.Strain("archive"), 0, 1);
    }

    [Fact]
    public void A_percentile_and_a_mean_are_held_on_less_power_than_the_fastest_level_draws()
    {
        var options = Targets(("a", 1), ("b", 0.6)).WithCubicLevels().With(o => o.Classes["a"].TargetPercentile = 95);

        var rig = Rig.Run(options, Arrivals.Pair(15_000));

        Assert.InRange(rig.Strain("a"), 0.3, 1);
        Assert.InRange(rig.Strain("b"), 0.3, 1);

        // The fastest level would draw 32 W.
        Assert.InRange(rig.MeanPower, 8, 16);
    }

    /// <summary>A load of about 0.6. Each class is silent for most of the time, and its bursts have heavy-tailed lengths and sizes of their own.</summary>
    private static Arrivals Bursts(int seed, int workers)
    {
        var random = new Random(seed);
        var arrivals = new Arrivals(seed);
        foreach (string name in Names)
        {
            for (double from = 0; from < Span;)
            {
                double length = Math.Min(400, 10 / Math.Pow(1 - random.NextDouble(), 1 / 1.3));
                arrivals.Poisson(name, 1.5, (0.2 + (0.6 * random.NextDouble())) * workers, from + length, from);
                from += length + (160 * random.NextDouble());
            }
        }

        return arrivals;
    }

    /// <summary>Targets that are a multiple of the waits under a random strict order.</summary>
    private static WaitwiseOptions Hindsight(Arrivals arrivals, int workers, double? percentile, Random random, Func<double> multiple)
    {
        var ranks = Targets([.. Names.Select(name => (name, (double?)(1 + random.NextDouble())))]);
        var strict = Rig.Run(ranks.With(o => (o.Workers, o.Policy) = (workers, PolicyKind.StrictPriority)), arrivals);
        var options = Targets([.. Names.Select(name => (name, (double?)(multiple() * WaitOf(name))))]);
        options.Workers = workers;
        Array.ForEach(Names, name => options.Classes[name].TargetPercentile = percentile);
        return options;

        double WaitOf(string name)
        {
            double[] waits = [.. strict.Started.Where(job => job.ClassName == name).Select(job => job.Wait).Order()];
            return percentile is { } p ? waits[(int)(waits.Length * p / 100)] : waits.Average();
        }
    }
}
