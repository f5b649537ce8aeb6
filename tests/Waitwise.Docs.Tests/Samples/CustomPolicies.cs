using Waitwise.Policies;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in policies.md.</summary>
public sealed class CustomPolicies
{
    [Fact]
    public void The_custom_policy_serves_the_longest_queue()
    {
        var options = new WaitwiseOptions();
        options.AddClass("few");
        options.AddClass("many");
        options.CustomPolicy = () => new LongestQueueFirst();
        Simulation.TraceJob[] jobs = [new(0, "few", 1), .. Enumerable.Repeat(new Simulation.TraceJob(0, "many", 1), 3)];

        var result = Simulation.Simulator.Run(options, Simulation.Workload.FromJobs(jobs), null, TestContext.Current.CancellationToken);

        Assert.Empty(result.Faults);

        // The queues are level after two jobs, and the tie goes to the first class.
        Assert.Equal(TimeSpan.FromSeconds(2), result["few"].MeanWait);
    }

    private sealed class LongestQueueFirst : ISchedulingPolicy
    {
        public void StartFrame(QueueState state, FramePlan plan)
        {
            plan.Order.Sort((a, b) => (state.Classes[b].Waiting, a).CompareTo((state.Classes[a].Waiting, b)));
            plan.Level = state.Levels.Length - 1;
            plan.ValidFor = 0.1;
        }
    }
}
