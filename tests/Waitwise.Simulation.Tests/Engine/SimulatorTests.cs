using Waitwise.Policies;
using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

public class SimulatorTests
{
    [Fact]
    public void Jobs_of_one_instant_are_all_queued_before_one_is_picked()
    {
        var (result, jobs) = Record(Configure(PolicyKind.StrictPriority, 1, 2), new(0, "b", 3), new(0, "a", 1), new(1, "A", 2), new(10, "b", 1));

        Assert.Equal([("a", 0), ("a", 0), ("b", 3), ("b", 0)], jobs.Select(job => (job.ClassName, job.Wait)));
        Assert.Equal((2, Seconds(11), Seconds(1.5)), (result.Frames, result.Elapsed, result["b"].MeanWait));
        Assert.Equal(7.0 / 11, result.Utilization, 12);
    }

    [Fact]
    public void A_full_class_rejects_and_an_overdue_job_expires_at_its_time()
    {
        var options = Configure(PolicyKind.Fifo, 1);
        (options.Classes["a"].Capacity, options.Classes["a"].MaxWait) = (1, Seconds(3));

        var (result, jobs) = Record(options, new(0, "a", 6), new(1, "a", 1), new(2, "a", 1), new(5, "a", 1));

        Assert.Equal([(0, JobFate.Ran, 0), (2, JobFate.Rejected, 0), (1, JobFate.Expired, 3), (5, JobFate.Ran, 1)], jobs.Select(job => (job.Arrival, job.Fate, job.Wait)));
        Assert.Equal((2, 1, 1, 1), (result["a"].Jobs, result["a"].Rejected, result["a"].Expired, result["a"].MostWaiting));
        Assert.Equal("a waited 2s (target 1s)", result.ToString());
        Assert.False(result.MeetsTargets);
    }

    [Fact]
    public void A_capped_class_leaves_a_worker_for_the_others()
    {
        var options = Configure(PolicyKind.StrictPriority, 1, 2);
        (options.Workers, options.Classes["a"].MaxWorkers) = (2, 1);

        var (_, jobs) = Record(options, new(0, "a", 5), new(0, "a", 5), new(1, "b", 1));

        Assert.Equal([("a", 0), ("b", 0), ("a", 5)], jobs.Select(job => (job.ClassName, job.Wait)));
    }

    [Fact]
    public void A_change_of_level_reaches_the_job_on_another_worker()
    {
        var options = Configure(PolicyKind.Fifo, 1).WithLevels(new("slow", 1, 2), new("fast", 2, 10));
        (options.Workers, options.Power.IdleWatts, options.CustomPolicy) = (2, 1, () => new FastWhenShared());

        // The first job does 2 of its 6 alone, and the rest in 2 s. The second runs from 2 to 3.
        var (result, jobs) = Record(options, new(0, "a", 6), new(2, "a", 2));

        Assert.Equal(["slow", "fast"], jobs.Select(job => job.Level!.Name));
        Assert.Equal(Seconds(4), result.Elapsed);
        Assert.Equal(((2 * (2 + 1)) + (10 + 10) + (10 + 1)) / 4.0, result.MeanPower, 12);
    }

    [Fact]
    public void A_level_runs_at_its_actual_speed_not_its_declared_one()
    {
        var options = Configure(PolicyKind.Fifo, 1).WithLevels(new PowerLevel("turbo", 2, 5));
        var workload = Workload.FromJobs([new(0, "a", 4)]);

        Assert.Equal(Seconds(2), Simulator.Run(options, workload).Elapsed);
        Assert.Equal(Seconds(8), Simulator.Run(options, workload, new() { ActualSpeeds = { ["Turbo"] = 0.5 } }).Elapsed);
        Assert.Contains("'turbo'", Assert.Throws<ArgumentException>(() => Simulator.Run(options, workload, new() { ActualSpeeds = { ["eco"] = 1 } })).Message);
    }

    [Fact]
    public void Utilization_scales_sizes_to_the_time_between_first_and_last_arrival()
    {
        var trace = JobTrace.Create([new(100, "a", 1), new(110, "a", 3)]);

        Assert.Equal([1.25, 3.75], Record(Configure(PolicyKind.Fifo, 1), Workload.FromTrace(trace, 0.5)).Jobs.Select(job => job.Size));
        Assert.Throws<ArgumentException>(() => Workload.FromTrace(JobTrace.Create([new(1, "a", 1)]), 0.5));
    }

    [Fact]
    public void Memory_does_not_grow_with_the_number_of_jobs()
    {
        Allocated(1000);
        Assert.InRange(Allocated(300_000) - Allocated(30_000), -50_000, 50_000);

        static long Allocated(long jobs)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Simulator.Run(Configure(PolicyKind.Adaptive, 1, 2), Workload.Generate(PaperTraffic, jobs));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [Fact]
    public void Progress_ends_at_the_number_of_jobs_and_cancelling_stops_an_endless_run()
    {
        long latest = 0;
        Simulator.Run(Configure(PolicyKind.Fifo, 1, 2), Workload.Generate(PaperTraffic, 1234), new() { Progress = new Listener(jobs => latest = jobs) });
        Assert.Equal(1234, latest);

        using var stop = new CancellationTokenSource();
        var simulation = new SimulationOptions { OnJob = _ => stop.Cancel() };
        Assert.Throws<OperationCanceledException>(() => Simulator.Run(Configure(PolicyKind.Fifo, 1, 2), Workload.Generate(PaperTraffic, long.MaxValue), simulation, stop.Token));
    }

    [Theory]
    [InlineData(0.5, "a", 1, "Job 1 arrives at")]
    [InlineData(double.NaN, "a", 1, "Job 1 arrives at NaN")]
    [InlineData(2, "a", -1, "Job 1 has the size -1")]
    [InlineData(2, "z", 1, "no class 'z'")]
    [InlineData(1e308, "a", 1e308, "overflowed")]
    public void A_bad_job_is_refused_with_its_cause(double arrival, string className, double size, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Record(Configure(PolicyKind.Fifo, 1), new(1, "a", 1), new(arrival, className, size))).Message);

    [Fact]
    public void A_result_tells_of_a_policy_that_failed()
    {
        var options = Configure(PolicyKind.Fifo, 1);
        options.CustomPolicy = () => throw new FormatException("No such rule.");

        var (result, _) = Record(options, new TraceJob(0, "a", 1));

        Assert.Equal("a waited 0s (target 1s); the policy failed and was worked around: No such rule.", result.ToString());
    }

    private sealed class Listener(Action<long> hear) : IProgress<long>
    {
        public void Report(long value) => hear(value);
    }

    private sealed class FastWhenShared : ISchedulingPolicy
    {
        public void StartFrame(QueueState state, FramePlan plan) => (plan.Level, plan.ValidFor) = (state.Classes[0].Running, 0);
    }
}
