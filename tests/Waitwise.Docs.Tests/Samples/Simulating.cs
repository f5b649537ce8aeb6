using Waitwise.Simulation;
using Waitwise.Theory;

namespace Waitwise.Docs.Tests.Samples;

public class Simulating
{
    [Fact]
    public void Previews_stay_quick_during_bursts_of_archiving()
    {
        var options = new WaitwiseOptions();
        options.AddClass("preview", targetWait: TimeSpan.FromMilliseconds(50));
        options.AddClass("archive", targetWait: TimeSpan.FromSeconds(5));

        var workload = Workload.Generate(
            [
                ClassTraffic.Poisson("preview", rate: 40, JobSizes.Exponential(TimeSpan.FromMilliseconds(5))),
                ClassTraffic.OnOff("archive", rate: 8, JobSizes.Lognormal(TimeSpan.FromMilliseconds(50), cv: 0.5),
                    onTime: TimeSpan.FromSeconds(2), offTime: TimeSpan.FromSeconds(4)),
            ],
            jobs: 100_000);

        SimulationResult result = Simulator.Run(options, workload);

        Assert.True(result.MeetsTargets, result.ToString());
        Assert.Equal(0, result["preview"].Rejected);
    }

    [Fact]
    public void The_theory_names_the_classes_in_conflict()
    {
        var queue = new QueueModel(
        [
            new ClassLoad("a", ArrivalRate: 1, MeanSize: TimeSpan.FromSeconds(0.4)),
            new ClassLoad("b", ArrivalRate: 2, MeanSize: TimeSpan.FromSeconds(0.2)),
        ]);

        Feasibility verdict = queue.CheckTargets(new Dictionary<string, TimeSpan>
        {
            ["a"] = TimeSpan.FromSeconds(1),
            ["b"] = TimeSpan.FromSeconds(1),
        });

        Assert.Equal(["a", "b"], verdict.ClassesInConflict);
        Assert.Equal(TimeSpan.FromSeconds(1.2), verdict.NearestTargets["a"]);
        Assert.Equal(TimeSpan.FromSeconds(0.4), queue.PriorityWaits("b", "a")["b"]);
    }
}
