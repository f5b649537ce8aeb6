using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Experiments.Contest;

/// <summary>The classes of <see cref="FloodCase"/>, under a flood whose backlog stops growing. Half of these floods are there from the first job.</summary>
/// <remarks>A client's next job depends on when its last one ended, which no trace can express, so this drives the scheduler itself.</remarks>
internal sealed record StandingCase(StandingKind Kind, (string Name, double Rate, double Size, double Target)[] Classes, int Flooded, double Start, double Wait, double Load, int Seed)
{
    private const double Lasts = 400;
    private const double Settling = 100;
    private const double Aftermath = 300;

    private double End => Start + Lasts;

    /// <summary>The backlog at which the flooded class waits for <see cref="Wait"/>, given all the time that it can use.</summary>
    private int Backlog => Math.Max(2, (int)(Wait * (1 - Classes.Where((_, i) => i != Flooded || HasClients).Sum(c => c.Rate * c.Size)) / Classes[Flooded].Size));

    private bool HasClients => Kind is StandingKind.ClosedLoop or StandingKind.ClosedLoopWithinTarget;

    public static StandingCase Draw(StandingKind kind, Random random)
    {
        // In order of name, as the scheduler numbers them.
        var classes = FloodCase.DrawClasses(random).OrderBy(c => c.Name, StringComparer.Ordinal).ToArray();
        int flooded = random.Next(classes.Length);
        double wait = classes[flooded].Target * (kind == StandingKind.ClosedLoopWithinTarget ? random.Uniform(0.7, 0.9) : random.LogUniform(1.2, 10));
        return new(kind, classes, flooded, 300 * random.Next(2), wait, random.Uniform(1.2, 2.5), random.Next());
    }

    /// <summary>Whether the others stay within their targets while the flood lasts, and all are within target afterwards.</summary>
    public bool IsContainedBy(PolicyKind policy)
    {
        var waits = Run(policy);
        bool mayMiss = Kind != StandingKind.ClosedLoopWithinTarget;
        return Enumerable.Range(0, Classes.Length).All(i => ((i == Flooded && mayMiss) || Meets(i, Start, End)) && Meets(i, End + Settling, double.PositiveInfinity));

        bool Meets(int index, double from, double to) =>
            waits.Where(job => job.ClassIndex == index && job.Arrival >= from && job.Arrival < to).Average(job => job.Wait) <= Classes[index].Target;
    }

    private List<StartedJob> Run(PolicyKind policy)
    {
        var random = new Random(Seed);
        var arrivals = DrawArrivals(random);
        var scheduler = new Scheduler<Job>(Configure(policy), new FaultLog());
        var started = new List<StartedJob>();
        double now = 0;
        while (scheduler.HasEligibleJob || arrivals.TryPeek(out _, out now))
        {
            AdmitUntil(now);
            if (scheduler.TryStart(now, out var job, out var start))
            {
                started.Add(start);
                AdmitUntil(now += job.Size);
                scheduler.Finish(start, JobOutcome.Completed, now);
                if (job.HasClient && now < End)
                {
                    double size = Classes[Flooded].Size;
                    arrivals.Enqueue(job with { Size = random.Exponential(size) }, now + random.Exponential(size / 10));
                }
            }
        }

        return started;

        void AdmitUntil(double time)
        {
            while (arrivals.TryPeek(out var job, out double arrival) && arrival <= time)
            {
                arrivals.Dequeue();
                var jobClass = scheduler.State.ClassArray[job.ClassIndex];
                if (jobClass.Queued < jobClass.Settings.Capacity)
                {
                    scheduler.Enqueue(job.ClassIndex, job, arrival);
                }
            }

            while (scheduler.HasExpiredJob(time))
            {
                scheduler.TryExpire(time, out _);
            }
        }
    }

    private Settings Configure(PolicyKind policy)
    {
        var options = new WaitwiseOptions { Policy = policy };
        Array.ForEach(Classes, c => options.AddClass(c.Name, TimeSpan.FromSeconds(c.Target)).Capacity = int.MaxValue);
        var flooded = options.Classes[Classes[Flooded].Name];
        flooded.Capacity = Kind == StandingKind.Capacity ? Backlog : int.MaxValue;
        flooded.MaxWait = Kind == StandingKind.MaxWait ? TimeSpan.FromSeconds(Wait) : null;
        return Settings.From(options);
    }

    private PriorityQueue<Job, double> DrawArrivals(Random random)
    {
        var (name, _, size, _) = Classes[Flooded];
        var usual = Classes.SelectMany(c => FloodCase.Poisson(random, c.Name, c.Rate, c.Size, 0, End + Settling + Aftermath));
        var excess = HasClients ? [] : FloodCase.Poisson(random, name, (Load - Classes.Sum(c => c.Rate * c.Size)) / size, size, Start, End);
        var clients = Enumerable.Range(0, HasClients ? Backlog : 0).Select(_ => (new Job(Flooded, random.Exponential(size), HasClient: true), Start));
        return new(usual.Concat(excess).Select(job => (new Job(Array.FindIndex(Classes, c => c.Name == job.ClassName), job.Size, HasClient: false), job.Arrival)).Concat(clients));
    }

    private readonly record struct Job(int ClassIndex, double Size, bool HasClient);
}
