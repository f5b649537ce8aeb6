using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Engine;

public class FairQueueTests
{
    [Theory]
    [InlineData(PolicyKind.Adaptive, 1)]
    [InlineData(PolicyKind.Fifo, 2)]
    [InlineData(PolicyKind.DelayFeas, 3)]
    [InlineData(PolicyKind.EarliestDeadline, 4)]
    public void One_worker_starts_jobs_in_the_order_of_textbook_fair_queueing(PolicyKind policy, int seed)
    {
        var random = new Random(seed);
        List<TraceJob> jobs = [];
        for (double time = 0; jobs.Count < 3000; time += -12 * Math.Log(random.NextDouble()))
        {
            int key = random.Next(12);
            int batch = random.Next(20) == 0 ? 80 : 1;
            jobs.AddRange(Enumerable.Range(0, batch).Select(_ => Job(time, key == 0 ? null : $"k{key}", random.NextDouble() * (1 + (key / 2)))));
        }

        var (_, simulated) = Record(Configure(policy, 5), [.. jobs]);

        Assert.Equal(FairOrder(jobs).Select(job => (job.Key, job.Size)), simulated.Select(job => (job.Key, job.Size)));
    }

    [Fact]
    public void A_job_behind_another_keys_batch_waits_only_for_the_job_in_progress()
    {
        var (_, jobs) = Record(Configure(PolicyKind.Adaptive, 30), [.. Batch(0, "big", 1000, 1), Job(0.25, "small", 1), Job(500.5, "small", 1)]);

        Assert.Equal([0.75, 0.5], jobs.Where(job => job.Key == "small").Select(job => job.Wait));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void Backlogged_keys_get_equal_run_time_whatever_their_jobs_take(int workers)
    {
        var options = Configure(PolicyKind.Adaptive, 30);
        options.Workers = workers;

        var (_, jobs) = Record(options, [.. Batch(0, "long", 500, 10), .. Batch(0, null, 2500, 2), .. Batch(0, "short", 5000, 1)]);

        foreach (double time in new[] { 1500.0 / workers, 12_000.0 / workers })
        {
            var had = jobs.Where(job => job.Wait < time).GroupBy(job => job.Key).Select(key => key.Sum(job => job.Size)).ToList();
            Assert.Equal(3, had.Count);
            Assert.InRange(had.Max() - had.Min(), 0, 20);
        }
    }

    [Fact]
    public void A_key_that_was_idle_has_earned_nothing()
    {
        var (_, jobs) = Record(Configure(PolicyKind.Fifo, 30), [Job(0, "b", 1), .. Batch(0, "a", 200, 1), .. Batch(100.5, "b", 50, 1)]);

        Assert.Equal("babababa", string.Concat(jobs.Where(job => job.Arrival + job.Wait > 100.5).Take(8).Select(job => job.Key)));
    }

    [Fact]
    public void A_key_that_falls_idle_between_long_jobs_is_still_charged_for_them()
    {
        // Each long job arrives just after the one before has ended, if the key gets half of the time.
        var awaited = Enumerable.Range(0, 10).Select(i => Job(i == 0 ? 0 : (20 * i) - 9.5, "long", 10));

        var (_, jobs) = Record(Configure(PolicyKind.Fifo, 30), [.. awaited.Concat(Batch(0, "short", 200, 1)).OrderBy(job => job.Arrival)]);

        Assert.All(jobs.Where(job => job.Key == "long").Skip(1), job => Assert.InRange(job.Wait, 9, 11));
    }

    [Fact]
    public void An_endless_line_of_new_keys_does_not_starve_an_old_one()
    {
        // New keys alone keep the worker busy for 10,000 s.
        var strangers = Enumerable.Range(0, 10_000).Select(i => Job(Math.Max(0, i - 5), $"once {i}", 1));

        var (_, jobs) = Record(Configure(PolicyKind.Fifo, 30), [.. Batch(0, "old", 5, 1), .. strangers]);

        Assert.InRange(jobs.Last(job => job.Key == "old").Wait, 0, 500);
    }

    [Fact]
    public void A_key_at_its_cap_holds_no_further_worker_and_blocks_no_other_key()
    {
        var options = Configure(PolicyKind.Adaptive, 30);
        options.Workers = 4;
        options.Classes["a"].MaxWorkersPerKey = 1;

        var (_, jobs) = Record(options, [.. Batch(0, "x", 3, 5), .. Batch(1, null, 2, 2), Job(2, "y", 1)]);

        Assert.Equal([("x", 0), (null, 0), ("y", 0), (null, 2), ("x", 5), ("x", 10)], jobs.Select(job => (job.Key, job.Wait)));
    }

    [Fact]
    public void A_full_key_leaves_room_for_the_others_and_a_job_expires_with_its_key()
    {
        var options = Configure(PolicyKind.Adaptive, 1);
        options.Classes["a"].CapacityPerKey = 1;
        options.Classes["a"].MaxWait = Seconds(3);

        var (_, jobs) = Record(options, Job(0, "x", 5), Job(1, "x", 1), Job(2, "x", 1), Job(3, "y", 1), Job(4.5, "x", 1));

        Assert.Equal(
            [(0, "x", JobFate.Ran), (2, "x", JobFate.Rejected), (1, "x", JobFate.Expired), (3, "y", JobFate.Ran), (4.5, "x", JobFate.Ran)],
            jobs.Select(job => (job.Arrival, job.Key, job.Fate)));
    }

    private static TraceJob Job(double arrival, string? key, double size) => new(arrival, "a", size) { Key = key };

    private static IEnumerable<TraceJob> Batch(double arrival, string? key, int jobs, double size) => Enumerable.Repeat(Job(arrival, key, size), jobs);

    /// <summary>Start-time fair queueing, with the sizes known: each job is tagged on arrival, and the lowest tag goes next.</summary>
    private static IEnumerable<TraceJob> FairOrder(List<TraceJob> jobs)
    {
        var arrivals = new Queue<TraceJob>(jobs);
        Dictionary<string, double> finishTags = [];
        List<(TraceJob Job, double Tag)> waiting = [];
        double now = 0;
        double virtualTime = 0;
        while (arrivals.Count + waiting.Count > 0)
        {
            if (waiting.Count == 0 && arrivals.Peek().Arrival > now)
            {
                now = arrivals.Peek().Arrival;
                virtualTime = finishTags.Values.Max();
            }

            while (arrivals.TryPeek(out var job) && job.Arrival <= now)
            {
                double tag = Math.Max(virtualTime, finishTags.GetValueOrDefault(job.Key ?? ""));
                finishTags[job.Key ?? ""] = tag + job.Size;
                waiting.Add((arrivals.Dequeue(), tag));
            }

            var next = waiting.MinBy(entry => entry.Tag);
            waiting.Remove(next);
            virtualTime = next.Tag;
            now += next.Job.Size;
            yield return next.Job;
        }
    }
}
