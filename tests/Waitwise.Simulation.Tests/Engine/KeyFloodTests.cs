using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;
using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

/// <summary>Three classes of twenty keys each load the workers to 60%. From 100 s to 300 s other keys flood one of the classes.</summary>
public class KeyFloodTests
{
    private const double Begins = 100;
    private const double Ends = 300;
    private const double Size = 0.02;

    private static readonly double[] Targets = [0.1, 0.5, 4];

    public enum Flood
    {
        Dump,
        Stream,
        StreamAtCapacity,
        StreamAtSmallCapacity,
        TenKeys,
        NoKey,
    }

    public static MatrixTheoryData<Flood, string, int> Cases => new(Enum.GetValues<Flood>(), ["a", "b", "c"], [1, 4]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_other_keys_and_the_other_classes_keep_their_targets(Flood flood, string floodedClass, int workers)
    {
        var options = Options(workers);
        var jobClass = options.Classes[floodedClass];
        jobClass.CapacityPerKey = flood switch
        {
            Flood.StreamAtCapacity => 1000,
            Flood.StreamAtSmallCapacity => (int)(0.8 * jobClass.TargetWait!.Value.TotalSeconds * workers / Size),
            _ => null,
        };

        var (_, jobs) = Record(options, Traffic(flood, floodedClass, workers));

        var bystanders = jobs.Where(IsBystander).ToLookup(job => job.ClassName, job => job.Wait);
        Assert.All(Targets.Index(), target => Assert.InRange(bystanders[$"{(char)('a' + target.Index)}"].Average(), 0, target.Item));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(50)]
    public void They_keep_them_beside_a_key_whose_clients_each_submit_again_when_their_job_ends(int clients)
    {
        var scheduler = new Scheduler<double>(Settings.From(Options(workers: 1)), new FaultLog());
        var arrivals = new Queue<TraceJob>(Traffic(Flood.Dump, "a", workers: 1).Where(job => job.Key != "flood"));
        List<StartedJob> bystanders = [];
        for (int i = 0; i < clients; i++)
        {
            scheduler.Enqueue(0, Size, 0, "flood");
        }

        for (double now = 0; now < Ends;)
        {
            Assert.True(scheduler.TryStart(now, out double size, out var started));
            now += size;
            while (arrivals.TryPeek(out var job) && job.Arrival <= now)
            {
                scheduler.Enqueue(job.ClassName[0] - 'a', job.Size, job.Arrival, arrivals.Dequeue().Key);
            }

            scheduler.Finish(started, JobOutcome.Completed, now);
            if (started.Key == "flood")
            {
                scheduler.Enqueue(0, Size, now, "flood");
            }
            else
            {
                bystanders.Add(started);
            }
        }

        Assert.All(Targets.Index(), target => Assert.InRange(bystanders.Where(job => job.ClassIndex == target.Index).Average(job => job.Wait), 0, target.Item));
        Assert.True(scheduler.HeaviestKeys(0, 1)[0].IsFlooding);
    }

    [Fact]
    public void They_keep_percentile_targets_too()
    {
        var options = Options(workers: 4);
        options.Classes["a"].TargetPercentile = 95;
        options.Classes["b"].TargetPercentile = 95;

        var (_, jobs) = Record(options, Traffic(Flood.Dump, "a", workers: 4));

        var bystanders = jobs.Where(IsBystander).ToLookup(job => job.ClassName, job => job.Wait);
        Assert.InRange(bystanders["a"].Average(wait => wait <= Targets[0] ? 1.0 : 0), 0.95, 1);
        Assert.InRange(bystanders["b"].Average(wait => wait <= Targets[1] ? 1.0 : 0), 0.95, 1);
    }

    [Fact]
    public void A_flood_does_not_wait_for_a_backlog_that_has_time_to_spare()
    {
        var options = Configure(PolicyKind.Adaptive, 0.1, 3600);
        var backlog = Enumerable.Repeat(new TraceJob(0, "b", 0.1), 5000);
        var flood = Enumerable.Repeat(new TraceJob(10, "a", 0.1) { Key = "flood" }, 100);

        var (_, jobs) = Record(options, [.. backlog, .. flood]);

        Assert.InRange(jobs.Last(job => job.Key == "flood").Wait, 9.9, 20);
    }

    [Fact]
    public void A_flood_passes_a_late_backlog_only_if_it_is_little_beside_the_backlogs_target()
    {
        // When the floods come, "b" has waited for its whole target, and has as long to go.
        var backlog = Enumerable.Repeat(new TraceJob(0, "b", 1), 2000);
        double LastWait(int floodJobs, string className)
        {
            var flood = Enumerable.Repeat(new TraceJob(1000, "a", 0.1) { Key = "flood" }, floodJobs);
            return Record(Configure(PolicyKind.Adaptive, 0.1, 1000), [.. backlog, .. flood]).Jobs.Last(job => job.ClassName == className).Wait;
        }

        Assert.InRange(LastWait(floodJobs: 100, "a"), 9.9, 12);
        Assert.InRange(LastWait(floodJobs: 9000, "b"), 1999, 2000);
    }

    [Theory]
    [InlineData(Flood.Dump)]
    [InlineData(Flood.Stream)]
    public void The_other_keys_are_not_blamed_when_the_flood_makes_another_class_miss(Flood flood)
    {
        // With the worker always busy, the job in progress alone takes "c" past this target.
        var options = Options(workers: 1);
        options.Classes["b"].TargetWait = Seconds(4);
        options.Classes["c"].TargetWait = Seconds(0.019);
        options.Classes["a"].TargetWait = Seconds(0.05);

        var (_, jobs) = Record(options, Traffic(flood, "a", workers: 1));

        Assert.InRange(jobs.Where(job => IsBystander(job) && job.ClassName == "a").Average(job => job.Wait), 0, 0.05);
    }

    [Theory]
    [InlineData(PolicyKind.StrictPriority)]
    [InlineData(PolicyKind.EarliestDeadline)]
    [InlineData(PolicyKind.Fifo)]
    public void A_baseline_keeps_its_order_of_classes(PolicyKind policy)
    {
        var flood = Enumerable.Repeat(new TraceJob(0, "a", 1) { Key = "flood" }, 100);

        var (_, jobs) = Record(Configure(policy, 1, 2), [.. flood, new(0.5, "b", 1)]);

        Assert.Equal("b", jobs[^1].ClassName);
    }

    private static bool IsBystander(SimulatedJob job) => job.Arrival is >= Begins and <= Ends && job.Key is ['k', ..];

    private static WaitwiseOptions Options(int workers)
    {
        var options = Configure(PolicyKind.Adaptive, Targets[0], Targets[1], Targets[2]);
        options.Workers = workers;
        foreach (var jobClass in options.Classes.Values)
        {
            jobClass.Capacity = 1_000_000;
        }

        return options;
    }

    private static TraceJob[] Traffic(Flood flood, string floodedClass, int workers)
    {
        var random = new Random(workers);
        double Draw(double mean) => -mean * Math.Log(1 - random.NextDouble());
        List<TraceJob> jobs = [];
        for (double time = 0; time < Ends; time += Draw(Size / 0.6 / workers))
        {
            jobs.Add(new TraceJob(time, $"{(char)('a' + random.Next(3))}", Draw(Size)) { Key = $"k{random.Next(20)}" });
        }

        // As much work as the workers could do in that time with nothing else.
        int count = (int)((Ends - Begins) * workers / Size);
        for (int i = 0; i < count; i++)
        {
            double arrival = flood is Flood.Stream or Flood.StreamAtCapacity or Flood.StreamAtSmallCapacity ? Begins + (i * Size / workers) : Begins;
            string key = flood == Flood.TenKeys ? $"flood {i % 10}" : "flood";
            jobs.Add(new TraceJob(arrival, floodedClass, Draw(Size)) { Key = flood == Flood.NoKey ? null : key });
        }

        return [.. jobs.OrderBy(job => job.Arrival)];
    }
}
