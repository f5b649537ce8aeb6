using Waitwise.Policies.Published;

namespace Waitwise.Tests.Policies;

/// <summary>Each expected value is worked by hand from the paper's boxes, in the comment beside it.</summary>
public class PublishedPolicyTests
{
    [Fact]
    public void DelayFeas_floors_each_frames_sum_once_and_serves_the_deepest_debt_first()
    {
        var bench = new Bench(PolicyKind.DelayFeas, options =>
        {
            options.AddClass("a", TimeSpan.FromSeconds(2));
            options.AddClass("b", TimeSpan.FromSeconds(3));
        });

        // A tie goes to the tighter target. a waits 0 and 5: Z = 5 − 2·2 = 1, where a floor per job would give 3. b waits 7: Z = 4.
        Assert.Equal("aab", bench.Frame(('b', 1), ('a', 5), ('a', 2)));
        Assert.Equal([1, 4], bench.Debts);

        // b waits 0 and 1: Z = max(4 + 1 − 6, 0). a waits 4: Z = 1 + 4 − 2.
        Assert.Equal("bba", bench.Frame(('a', 1), ('b', 1), ('b', 3)));
        Assert.Equal([3, 0], bench.Debts);
        Assert.Equal(2, bench.Scheduler.Frames);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void DelayFair_takes_r_from_Y_at_the_start_of_the_frame_and_divides_by_mean_size(bool closedForm)
    {
        var bench = new Bench(PolicyKind.DelayFair, options =>
        {
            options.V = 2;
            Declare(options.AddClass("a", TimeSpan.FromSeconds(3)), rate: 1, size: 1).PenaltyWeight = 1;
            var b = Declare(options.AddClass("b", TimeSpan.FromSeconds(4)), rate: 2, size: 4);
            (b.PenaltyWeight, b.Penalty) = closedForm ? (4, null) : ((double?)null, (Func<double, double>?)(w => 2 * w * w));
        });

        // Y = 0, so r = 0. a waits 0 and 2: Z = 0, Y = 2. b waits 5: Z = 1, Y = 5.
        Assert.Equal("aab", bench.Frame(('a', 2), ('a', 3), ('b', 1)));
        Assert.Equal([2, 6], bench.Debts);

        // 2/1 beats 6/4. a: r = 2·1/(2·1) = 1, waits 0, Y = 1. b: r = 5·2/(2·4) = 1.25, waits 6, Z = 3, Y = 9.75.
        Assert.Equal("ab", bench.Frame(('b', 1), ('a', 6)));
        Assert.Equal([1, 12.75], bench.Debts);

        // 12.75/4 beats 1/1. b: r = 2.4375, waits 0, Z = 0, Y = 7.3125. a: r = 0.5, waits 10, Z = 7, Y = 10.5.
        Assert.Equal("ba", bench.Frame(('a', 1), ('b', 10)));
        Assert.Equal([17.5, 7.3125], bench.Debts);

        // a: r = min(3, 5.25) = 3, waits 0, Z = 4, Y = 7.5.
        bench.Frame(('a', 1));
        Assert.Equal([11.5, 7.3125], bench.Debts);
    }

    // λ = 0.5 and exponential sizes of mean 1 give R = 0.5, so W is 1 at speed 1 and 1/6 at speed 2, and "crawl" cannot keep up.
    // With V = 1, "slow" costs 0.5·2/1 + Z·0.5·1 and "fast" costs 0.5·9/2 + Z·0.5/6, which cross at Z = 3.
    // Without second moments the waits double, so they cross at 1.5. With 1 W idle the power terms are 0.5 and 2: they cross at 3.6.
    [Theory]
    [InlineData(0, false, 0, "slow")]
    [InlineData(2.9, false, 0, "slow")]
    [InlineData(3.1, false, 0, "fast")]
    [InlineData(1.4, true, 0, "slow")]
    [InlineData(1.6, true, 0, "fast")]
    [InlineData(3.5, false, 1, "slow")]
    [InlineData(3.7, false, 1, "fast")]
    public void DynPower_speeds_up_once_debt_outweighs_power(double debt, bool ignoreVariance, double idleWatts, string level)
    {
        var bench = new Bench(PolicyKind.DynPower, options =>
        {
            (options.V, options.IgnoreSizeVariance, options.Power.IdleWatts) = (1, ignoreVariance, idleWatts);
            Declare(options.AddClass("a", TimeSpan.FromSeconds(1)), rate: 0.5, size: 1);
            AddLevels(options);
        });

        bench.Frame(('a', debt + 2), ('a', 1));
        Assert.Equal("slow", bench.Level);
        Assert.Equal([debt], bench.Debts);
        bench.Frame(('a', 1));

        Assert.Equal(level, bench.Level);
    }

    [Fact]
    public void PwDelayFair_charges_X_for_the_whole_frame_and_bounds_r_by_the_longest_wait()
    {
        var bench = new Bench(PolicyKind.PwDelayFair, options =>
        {
            (options.V, options.Power.IdleWatts, options.Power.BudgetWatts) = (1, 0.5, 1);
            Declare(options.AddClass("a"), rate: 0.5, size: 1).PenaltyWeight = 1;
            AddLevels(options);
        });
        var policy = (PwDelayFairPolicy)bench.Scheduler.Policy;

        // All costs are 0, so the lower watts win. X = 4·0.5 + 7·2 − 11·1 = 5, and Y = 6.
        bench.Idle(4);
        bench.Frame(('a', 6), ('a', 1));
        Assert.Equal(("slow", 5, 6), (bench.Level, policy.EnergyDebt, bench.Debts[0]));

        // slow: 5·0.5·1.5 + 6·0.5·1 = 6.75 beats fast: 5·0.5·4.25 + 0.5. r = min(3, W = 1), so Y = 5. X = max(5 + 10 + 2 − 21, 0).
        bench.Idle(20);
        bench.Frame(('a', 1));
        Assert.Equal(("slow", 0, 5), (bench.Level, policy.EnergyDebt, bench.Debts[0]));

        // With X = 0 speed is free. X = 9·1 − 1.
        bench.Frame(('a', 2));
        Assert.Equal(("fast", 8, 4), (bench.Level, policy.EnergyDebt, bench.Debts[0]));
    }

    [Fact]
    public void Rates_and_size_moments_are_measured_when_not_declared()
    {
        var bench = new Bench(PolicyKind.DynPower, options =>
        {
            options.AddClass("a", TimeSpan.FromSeconds(1));
            options.Power.Levels.Add(new("double", 2, 1));
        });

        // Past several halvings of the estimate's memory: two jobs every 4 s, of sizes 1 and 3, which run in half that.
        bench.Idle(1e6);
        for (int i = 0; i < 20_000; i++)
        {
            bench.Frame(('a', 1), ('a', 3));
            bench.Idle(2);
        }

        var a = bench.Scheduler.State.Classes[0];
        Assert.Equal(0.5, a.ArrivalRate, tolerance: 1e-3);
        Assert.Equal(2, a.MeanSize, tolerance: 1e-3);
        Assert.Equal(5, a.SizeSecondMoment, tolerance: 1e-3);
    }

    private static JobClassOptions Declare(JobClassOptions jobClass, double rate, double size)
    {
        (jobClass.ArrivalRate, jobClass.MeanSize, jobClass.SizeCv) = (rate, TimeSpan.FromSeconds(size), 1);
        return jobClass;
    }

    private static void AddLevels(WaitwiseOptions options)
    {
        options.Power.Levels.Add(new("fast", 2, 9));
        options.Power.Levels.Add(new("slow", 1, 2));
        options.Power.Levels.Add(new("crawl", 0.5, 1));
    }
}
