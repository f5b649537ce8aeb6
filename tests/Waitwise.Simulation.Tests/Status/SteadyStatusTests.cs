using Waitwise.Simulation.Tests.Adaptive;
using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Status;

/// <summary>Status under steady traffic. Most of it is M/M/1, whose true mean wait and share of late jobs are known from theory.</summary>
public sealed class SteadyStatusTests(ITestOutputHelper output)
{
    private const int Jobs = 10_000;
    private const int JobsPerLook = 5;

    private static readonly double[] Loads = [0.2, 0.5, 0.8, 0.9];

    // About 100 jobs a second, 2 a second and 2 a minute.
    private static readonly double[] Sizes = [0.005, 0.25, 15];

    [Theory]
    [InlineData(null)]
    [InlineData(95.0)]
    public void Traffic_that_uses_half_of_its_target_does_not_flap(double? percentile)
    {
        var runs = (from load in Loads from size in Sizes select Watch(load, size, percentile, use: 0.5, seed: (int)(100 * (load + size)))).ToList();

        Assert.All(runs, run => Assert.InRange(run.Alarms, 0, 2));
        Assert.InRange(runs.Average(run => run.MissedShare), 0, 0.02);
    }

    [Theory]
    [InlineData("eight workers")]
    [InlineData("heavy tails")]
    [InlineData("behind long jobs")]
    [InlineData("batches")]
    public void Nor_does_steady_traffic_of_other_kinds(string kind)
    {
        var runs = (from percentile in new double?[] { null, 95, 99 } from size in Sizes select WatchOther(kind, size, percentile)).ToList();

        output.WriteLine(string.Join(", ", runs.Select(run => $"{run.Alarms} {run.MissedShare:P1}")));
        Assert.All(runs, run => Assert.InRange(run.Alarms, 0, 2));
    }

    [Theory]
    [InlineData(null, 0.25)]
    [InlineData(null, 15)]
    [InlineData(95.0, 0.25)]
    [InlineData(95.0, 15)]
    public void Traffic_at_five_times_its_target_is_missed_most_of_the_time(double? percentile, double size) =>
        Assert.InRange(Watch(load: 0.5, size, percentile, use: 5, seed: 1).MissedShare, 0.7, 1);

    [Fact]
    public void A_quiet_history_buys_no_time_when_waits_rise()
    {
        // For a day a job every 30 s waits nothing. Then another class's job of 6 s comes just before each.
        var arrivals = new Arrivals();
        for (int time = 30; time < 90_000; time += 30)
        {
            arrivals.Dump("a", 1, 0.01, time).Dump("b", time > 86_400 ? 1 : 0, 6, time - 0.001);
        }

        var rig = new Rig(Targets(("a", 2), ("b", null)), arrivals);

        Assert.Equal(TargetStatus.Met, rig.RunUntil(86_400)["a"].Status);
        Assert.Equal((TargetStatus.Missed, MissReason.Blocking), (rig.RunUntil(86_700)["a"].Status, rig["a"].MissReason));
    }

    // The figures in docs/design/status.md.
    [Fact(Explicit = true)]
    public void Survey()
    {
        foreach (var (percentile, use) in from p in new double?[] { null, 95 } from u in new[] { 0.25, 0.5, 0.8, 3 } select (p, u))
        {
            var cells = Loads.Select(load =>
            {
                var runs = (
                    from size in Sizes
                    from seed in Enumerable.Range(0, 10)
                    select Watch(load, size, percentile, use, seed + (int)(1e4 * size))).ToList();
                return $"{runs.Average(run => run.Alarms):0.0#} ({runs.Max(run => run.Alarms)}), {100 * runs.Average(run => run.MissedShare):0.0}%";
            });
            output.WriteLine($"| {(percentile is null ? "mean" : "p95")} | {use} | {string.Join(" | ", cells)} |");
        }
    }

    /// <summary>Runs a class whose true mean wait, or share of late jobs, is <paramref name="use"/> times what its target allows.</summary>
    private static (int Alarms, double MissedShare) Watch(double load, double size, double? percentile, double use, int seed)
    {
        // The mean wait is ρ·s/(1−ρ), and the share of waits over t is ρ·e^(−(1−ρ)t/s).
        double scale = size / (1 - load);
        double target = percentile is { } p ? scale * Math.Log(load / (use * (1 - (p / 100)))) : scale * load / use;
        double gap = size / load;
        return Watch(new Rig(Fifo(target, percentile), new Arrivals(seed).Poisson("a", 1 / gap, size, Jobs * gap)), gap);
    }

    /// <summary>Runs traffic that has no formula, with a target of which a first run has shown it to use half.</summary>
    private static (int Alarms, double MissedShare) WatchOther(string kind, double size, double? percentile)
    {
        double gap = 2 * size;
        var arrivals = new Arrivals(seed: (int)(1000 * size) + (int)(percentile ?? 0)).Poisson("a", 1 / gap, size, Jobs * gap);
        int workers = kind == "eight workers" ? 8 : 1;
        arrivals = kind switch
        {
            "eight workers" => arrivals.Select(job => job with { Size = 12 * job.Size }),
            "heavy tails" => arrivals.Select(job => job with { Size = Math.Pow(job.Size / size, 2.5) * size / 3.32 }),
            "behind long jobs" => arrivals.Select(job => job with { Size = job.Size / 10 }).Poisson("b", 0.01 / gap, 20 * gap, Jobs * gap),
            _ => arrivals.Select(job => job with { Arrival = Math.Floor(job.Arrival / (20 * gap)) * 20 * gap }),
        };
        var first = Rig.Run(Fifo(1, null).With(o => o.Workers = workers), arrivals);
        double[] waits = [.. first.Started.Where(job => job.ClassName == "a").Select(job => job.Wait).OrderDescending()];
        double target = percentile is { } p ? 1.001 * waits[(int)(waits.Length * (100 - p) / 200)] : 2 * waits.Average();
        return Watch(new Rig(Fifo(target, percentile).With(o => o.Workers = workers), arrivals), gap);
    }

    private static WaitwiseOptions Fifo(double target, double? percentile) =>
        Targets(("a", target), ("b", null)).With(o => o.Policy = PolicyKind.Fifo).With(o => o.Classes["a"].TargetPercentile = percentile);

    private static (int Alarms, double MissedShare) Watch(Rig rig, double gap)
    {
        int alarms = 0;
        int missedLooks = 0;
        bool wasMissed = false;
        for (int job = JobsPerLook; job <= Jobs; job += JobsPerLook)
        {
            var scheduler = rig.RunUntil(job * gap).Scheduler;
            scheduler.CatchUp(job * gap);
            bool isMissed = scheduler.Monitor.Judge(scheduler.State.ClassArray[0]).Status == TargetStatus.Missed;
            alarms += isMissed && !wasMissed ? 1 : 0;
            missedLooks += isMissed ? 1 : 0;
            wasMissed = isMissed;
        }

        return (alarms, missedLooks * JobsPerLook / (double)Jobs);
    }
}
