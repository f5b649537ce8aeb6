using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

public class WorkloadTests
{
    [Theory]
    [InlineData("exponential", 1, 1.3863)]
    [InlineData("deterministic", 0, 2)]
    [InlineData("lognormal", 0.75, 1.6)]
    [InlineData("pareto", 0.2041, 1.8708)]
    [InlineData("uniform", 0.2887, 2)]
    public void Sizes_have_their_distributions_mean_spread_and_median(string name, double cv, double median)
    {
        var distribution = name switch
        {
            "exponential" => JobSizes.Exponential(Seconds(2)),
            "deterministic" => JobSizes.Deterministic(Seconds(2)),
            "lognormal" => JobSizes.Lognormal(Seconds(2), 0.75),
            "pareto" => JobSizes.Pareto(Seconds(2), 6),
            _ => JobSizes.Uniform(Seconds(1), Seconds(3)),
        };

        double[] sizes = [.. Generate([ClassTraffic.Poisson("a", 0.1, distribution)], 60_000).Select(job => job.Size).Order()];

        AssertNear(2, sizes.Average(), 0.015);
        AssertNear(median, sizes[sizes.Length / 2], 0.02);
        AssertNear(cv, Math.Sqrt(sizes.Average(size => (size - 2) * (size - 2))) / 2, 0.04);
        Assert.Equal(cv, distribution.Cv, 4);
    }

    [Fact]
    public void Bursts_keep_the_long_run_rate_and_spread_the_gaps_as_theory_says()
    {
        var jobs = Generate([ClassTraffic.OnOff("a", 5, JobSizes.Deterministic(Seconds(0.001)), onTime: Seconds(1), offTime: Seconds(3))], 100_000);
        double[] gaps = [.. jobs.Zip(jobs.Skip(1), (first, next) => next.Arrival - first.Arrival)];

        // An interrupted Poisson process has cv² = 1 + 2·peak·(1/on) / (1/on + 1/off)², and the peak rate is 20.
        AssertNear(0.2, gaps.Average(), 0.04);
        AssertNear(23.5, (gaps.Average(gap => gap * gap) / Math.Pow(gaps.Average(), 2)) - 1, 0.06);
    }

    [Fact]
    public void A_seed_fixes_the_jobs_and_another_class_leaves_them_alone()
    {
        var alone = Generate([Poisson("a", 1, 0.1)], 50).Select(job => (job.Arrival, job.Size)).ToList();

        Assert.Equal(alone, Generate([Poisson("b", 1, 0.1), Poisson("a", 1, 0.1)], 500).Where(job => job.ClassName == "a").Take(50).Select(job => (job.Arrival, job.Size)));
        Assert.Empty(alone.Intersect(Generate([Poisson("a", 1, 0.1)], 50, seed: 2).Select(job => (job.Arrival, job.Size))));
        Assert.Equal(100, Generate([Poisson("a", 1, 0.1), Poisson("a", 1, 0.1)], 100).DistinctBy(job => job.Arrival).Count());
    }

    [Fact]
    public void Values_out_of_range_are_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>("rate", () => Poisson("a", double.NaN, 1));
        Assert.Throws<ArgumentOutOfRangeException>("mean", () => JobSizes.Exponential(TimeSpan.Zero));
        Assert.Throws<ArgumentOutOfRangeException>("shape", () => JobSizes.Pareto(Seconds(1), 1));
        Assert.Throws<ArgumentOutOfRangeException>("jobs", () => Workload.Generate(PaperTraffic, 0));
        Assert.Throws<ArgumentException>("classes", () => Workload.Generate([], 1));
    }

    private static List<SimulatedJob> Generate(ClassTraffic[] traffic, long jobs, int seed = 1) => Record(Configure(PolicyKind.Fifo, 1, 1), Workload.Generate(traffic, jobs, seed)).Jobs;
}
