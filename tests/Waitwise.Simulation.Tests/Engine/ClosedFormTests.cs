using Waitwise.Theory;
using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

public class ClosedFormTests
{
    private static readonly ClassTraffic[] Mixed =
    [
        ClassTraffic.Poisson("a", 2, JobSizes.Deterministic(Seconds(0.1))),
        ClassTraffic.Poisson("b", 1, JobSizes.Uniform(Seconds(0), Seconds(0.4))),
        ClassTraffic.Poisson("c", 0.5, JobSizes.Lognormal(Seconds(0.4), 0.5)),
    ];

    // Each class has load 0.2, and half the sum of λ·E[S²] is this.
    private const double Residual = ((2 * 0.01) + (0.16 / 3) + (0.5 * 0.16 * 1.25)) / 2;

    public static TheoryData<PolicyKind> Policies => [.. Enum.GetValues<PolicyKind>()];

    [Fact]
    public void Strict_priority_gives_Cobhams_waits()
    {
        double[] expected = [Residual / (1 * 0.8), Residual / (0.8 * 0.6), Residual / (0.6 * 0.4)];

        var result = Simulator.Run(Configure(PolicyKind.StrictPriority, 1, 2, 3), Workload.Generate(Mixed, 400_000));
        var theory = new QueueModel(Mixed.Select(c => new ClassLoad(c.ClassName, c.Rate, c.Sizes.Mean, c.Sizes.Cv))).PriorityWaits("a", "b", "c");

        foreach (var (wait, jobClass) in expected.Zip(result.Classes))
        {
            AssertNear(wait, jobClass.MeanWait.TotalSeconds, 0.03);
            AssertNear(wait, theory[jobClass.Name].TotalSeconds, 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Policies))]
    public void Every_policy_obeys_the_conservation_law(PolicyKind policy)
    {
        var options = Configure(policy, 0.3, 0.15, 0.25).WithLevels(new PowerLevel("only", 1, 1));
        (options.Power.BudgetWatts, options.Classes["a"].PenaltyWeight) = (1, 1);

        var (result, jobs) = Record(options, Workload.Generate(Mixed, 100_000));

        // On any one path, Σ size·wait is the same in every order, so Lindley's recursion gives it exactly.
        var (free, conserved) = (0.0, 0.0);
        foreach (var job in jobs.OrderBy(job => job.Arrival))
        {
            free = Math.Max(free, job.Arrival);
            conserved += job.Size * (free - job.Arrival);
            free += job.Size;
        }

        AssertNear(conserved, jobs.Sum(job => job.Size * job.Wait), 1e-8);
        AssertNear(Residual / 0.4, result.Classes.Average(c => c.MeanWait.TotalSeconds), 0.05);
    }

    [Fact]
    public void Three_workers_give_the_Erlang_C_wait()
    {
        // With load 2 on 3 workers, 4/9 of the jobs wait, for a mean of one job's size.
        var options = Configure(PolicyKind.Fifo, 1);
        options.Workers = 3;

        AssertNear(4.0 / 9, Simulator.Run(options, Workload.Generate([Poisson("a", 2, 1)], 400_000))["a"].MeanWait.TotalSeconds, 0.04);
    }

    [Fact]
    public void A_capacity_loses_the_share_that_MM1K_predicts()
    {
        // At load 1, each of the states 0 to 4 jobs is as likely as the others.
        var options = Configure(PolicyKind.Fifo, 1);
        options.Classes["a"].Capacity = 3;

        AssertNear(20_000, Simulator.Run(options, Workload.Generate([Poisson("a", 1, 1)], 100_000))["a"].Rejected, 0.03);
    }
}
