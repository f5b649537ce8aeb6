using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

/// <summary>Times are multiples of 1/128 s, which doubles and clock ticks both hold exactly.</summary>
public class LiveAgreementTests
{
    public static TheoryData<PolicyKind> Policies => [.. Enum.GetValues<PolicyKind>()];

    [Theory]
    [MemberData(nameof(Policies))]
    public void One_live_worker_starts_the_same_jobs_at_the_same_times_and_levels_as_the_simulator(PolicyKind policy)
    {
        HashSet<PowerLevel?> levelsUsed = [];
        for (int seed = 0; seed < 6; seed++)
        {
            // The grid is coarse, so that jobs often arrive just as another ends.
            var random = new Random(seed);
            var options = RandomOptions(random, policy, scale: 1).WithLevels(new("slow", 0.5, 1), new("mid", 1, 4), new("fast", 2, 20));
            (options.Power.BudgetWatts, options.Power.IdleWatts, options.Power.MinDwell) = (2 + (seed % 3), 0.5, Seconds(seed % 3));
            var jobs = RandomJobs(random, options, () => random.Next(1, 9) / 8.0, () => random.Next(1, 8 + (4 * seed)) / 8.0 / 2);

            levelsUsed.UnionWith(AssertAgreement(options, jobs, hasActuator: seed % 2 == 0).Select(job => job.Level));
        }

        bool controlsPower = policy is PolicyKind.Adaptive or PolicyKind.DynPower or PolicyKind.PwDelayFair;
        Assert.Equal(controlsPower, levelsUsed.Count(level => level is not null) > 1);
    }

    [Theory]
    [MemberData(nameof(Policies))]
    public void Several_live_workers_start_the_same_jobs_at_the_same_times_as_the_simulator(PolicyKind policy)
    {
        for (int seed = 0; seed < 2; seed++)
        {
            // The grid is fine, since live workers race when two events fall on one instant.
            var random = new Random(seed);
            var options = RandomOptions(random, policy, scale: 10_000).WithLevels(new PowerLevel("only", 1, 1));
            (options.Workers, options.Power.BudgetWatts) = (2 + seed, 2);
            var jobs = RandomJobs(random, options, () => random.Next(1, 1 << 20) / 128.0, () => random.Next(1, options.Workers << 20) / 128.0);

            AssertAgreement(options, jobs, hasActuator: false);
        }
    }

    [Theory]
    [InlineData(PolicyKind.Adaptive, 1)]
    [InlineData(PolicyKind.Adaptive, 3)]
    [InlineData(PolicyKind.Fifo, 1)]
    [InlineData(PolicyKind.EarliestDeadline, 3)]
    public void They_agree_with_percentile_targets_and_with_keys_that_are_capped_full_or_flooding(PolicyKind policy, int workers)
    {
        var random = new Random(workers);
        var options = Configure(policy, 8_000, 16_000, 40_000);
        options.Workers = workers;
        options.Classes["a"].TargetPercentile = 90;
        options.Classes["b"].MaxWorkersPerKey = 1;
        options.Classes["b"].CapacityPerKey = 1;
        options.Classes["c"].TargetPercentile = 50;
        string?[] keys = [null, "x", "y", "z"];
        double Size() => random.Next(1, workers << 20) / 128.0;
        var usual = RandomJobs(random, options, () => random.Next(1, 5 << 18) / 128.0, Size, count: 200)
            .Select(job => job with { Key = keys[random.Next(4)] }).ToList();
        var flood = Enumerable.Range(1, 60).Select(i => new TraceJob(usual[40].Arrival + (i / 128.0), "a", Size()) { Key = "flood" });

        var jobs = AssertAgreement(options, [.. usual.Concat(flood).OrderBy(job => job.Arrival)], hasActuator: false);

        Assert.Contains(jobs, job => job.Fate == JobFate.Rejected);
    }

    [Fact]
    public void They_agree_while_a_worker_is_kept_free_for_short_jobs()
    {
        // Jobs of "b" are 50 times the target of "a", and come in batches that would fill every worker.
        var random = new Random(1);
        var options = Configure(PolicyKind.Adaptive, 1_000, 2_000_000);
        options.Workers = 4;
        double Draw(int most) => random.Next(1, 128 * most) / 128.0;
        var quick = Enumerable.Range(0, 400).Select(i => new TraceJob((i * 3_000) + Draw(3_000), "a", Draw(400)));
        var slow = Enumerable.Range(0, 48).Select(i => new TraceJob((i / 8 * 200_000) + Draw(1_000), "b", Draw(100_000)));

        var jobs = AssertAgreement(options, [.. quick.Concat(slow).OrderBy(job => job.Arrival)], hasActuator: false);

        int RunningAt(double time) => jobs.Count(job => job.Arrival + job.Wait <= time && time < job.Arrival + job.Wait + job.Size);
        Assert.Contains(jobs, job => job.Wait > 0 && RunningAt(job.Arrival) < options.Workers);
    }

    private static List<SimulatedJob> AssertAgreement(WaitwiseOptions options, TraceJob[] jobs, bool hasActuator)
    {
        var (result, simulated) = Record(options, jobs);
        using var live = new SteppedDispatcher(options, hasActuator);

        var snapshot = live.Play(jobs);

        Assert.Contains(simulated, job => job.Wait > 0);
        Assert.Equal(simulated.OrderBy(job => job.Arrival), live.Jobs.OrderBy(job => job.Arrival));
        Assert.Equal(result.Classes.Select(c => c.WithinTarget ?? 1), live.Counts.Select(c => c.Judged == 0 ? 1 : (double)(c.Judged - c.Late) / c.Judged));
        Assert.Equal(result.Frames, snapshot.Frames);
        AssertNear(result.MeanPower, snapshot.EnergyJoules / snapshot.Elapsed.TotalSeconds, 1e-12);
        return simulated;
    }

    private static WaitwiseOptions RandomOptions(Random random, PolicyKind policy, double scale)
    {
        var options = Configure(policy, [.. Enumerable.Range(0, random.Next(2, 5)).Select(i => i == 3 ? (double?)null : scale * random.Next(1, 16) / 8)]);
        options.V = Math.Pow(4, random.Next(-1, 3));
        foreach (var jobClass in options.Classes.Values)
        {
            (jobClass.PenaltyWeight, jobClass.Capacity) = (random.Next(1, 5), random.Next(3, 30));
        }

        return options;
    }

    private static TraceJob[] RandomJobs(Random random, WaitwiseOptions options, Func<double> gap, Func<double> size, int count = 80)
    {
        double time = 0;
        string[] classes = [.. options.Classes.Keys];
        return [.. Enumerable.Range(0, count).Select(_ => new TraceJob(time += gap(), classes[random.Next(classes.Length)], size()))];
    }
}
