namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>Seeded traffic, put together from spells in which a class's rate and sizes hold still. Times are in seconds.</summary>
internal sealed class Arrivals(int seed = 1)
{
    private readonly Random _random = new(seed);
    private readonly List<TraceJob> _jobs = [];

    /// <summary>The paper's example: at speed 1 the load is 0.8, and the two mean waits add up to 2.4 under any order.</summary>
    public static Arrivals Pair(double until, int seed = 1) => new Arrivals(seed).Poisson("a", 1, 0.4, until).Poisson("b", 2, 0.2, until);

    /// <summary>Poisson arrivals with exponential sizes, or else all of one size.</summary>
    public Arrivals Poisson(string name, double rate, double meanSize, double until, double from = 0, bool sameSize = false)
    {
        for (double now = from + (Exponential() / rate); now < until; now += Exponential() / rate)
        {
            _jobs.Add(new(now, name, sameSize ? meanSize : meanSize * Exponential()));
        }

        return this;
    }

    public Arrivals Dump(string name, int jobs, double size, double at)
    {
        _jobs.AddRange(Enumerable.Repeat(new TraceJob(at, name, size), jobs));
        return this;
    }

    public Arrivals Select(Func<TraceJob, TraceJob> change)
    {
        var changed = new Arrivals();
        changed._jobs.AddRange(_jobs.Select(change));
        return changed;
    }

    public IEnumerable<TraceJob> InOrder() => _jobs.OrderBy(job => job.Arrival);

    private double Exponential() => -Math.Log(1 - _random.NextDouble());
}
