using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Tests.Policies;

/// <summary>Steps a scheduler by hand through busy periods in which all jobs arrive at once. The classes are "a", "b" and so on.</summary>
internal sealed class Bench
{
    private double _now;

    public Bench(PolicyKind policy, Action<WaitwiseOptions> configure)
    {
        var options = new WaitwiseOptions { Policy = policy };
        configure(options);
        Scheduler = new Scheduler<double>(Settings.From(options), new FaultLog());
    }

    public Scheduler<double> Scheduler { get; }

    public string Level => Scheduler.State.Levels[Scheduler.State.Level].Name;

    public double[] Debts => [.. Scheduler.State.ClassArray.Select(c => Math.Round(Scheduler.Policy.Debt(c.Index), 5))];

    public void Idle(double seconds) => _now += seconds;

    public void Arrive(char jobClass, double size) => Scheduler.Enqueue(jobClass - 'a', size, _now);

    /// <summary>Returns the classes in the order they were served.</summary>
    public string Frame(params (char Class, double Size)[] jobs)
    {
        foreach (var (jobClass, size) in jobs)
        {
            Arrive(jobClass, size);
        }

        var served = new List<char>();
        while (Scheduler.TryStart(_now, out double size, out var started))
        {
            served.Add((char)('a' + started.ClassIndex));
            Scheduler.SetLevel(started.Level, _now);
            _now += size / Scheduler.State.Speed;
            Scheduler.Finish(started, JobOutcome.Completed, _now);
        }

        return string.Concat(served);
    }
}
