using Waitwise.Configuration;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Reports;

/// <summary>Each class's waits over a run, in fixed memory: when the periods run out, neighbours are merged.</summary>
/// <remarks>Under a percentile target a late job counts as 1 and any other as 0, so that the means are shares of late jobs.</remarks>
internal sealed class WaitTimeline(Settings settings)
{
    private const int Periods = 160;

    private readonly Dictionary<string, (ClassSettings Class, (double Sum, long Jobs)[] Periods)> _classes =
        settings.Classes.ToDictionary(c => c.Name, c => (c, new (double, long)[Periods]));

    private double _period = 1e-6;

    public void Add(SimulatedJob job)
    {
        while (job.Arrival / _period >= Periods)
        {
            Coarsen();
        }

        var (jobClass, periods) = _classes[job.ClassName];
        ref var period = ref periods[(int)(job.Arrival / _period)];
        if (jobClass.TargetPercentile is null)
        {
            period.Sum += job.Wait;
            period.Jobs += job.Fate == JobFate.Ran ? 1 : 0;
        }
        else if (job.Fate != JobFate.Rejected)
        {
            period.Sum += job.IsLateFor(jobClass) ? 1 : 0;
            period.Jobs++;
        }
    }

    /// <summary>For each period with jobs: its end, the mean of its arrivals, and that of all arrivals so far.</summary>
    public IEnumerable<(double Time, double Mean, double MeanSoFar)> Course(string className)
    {
        (double Wait, long Jobs) total = (0, 0);
        foreach (var (index, (wait, jobs)) in _classes[className].Periods.Index())
        {
            total = (total.Wait + wait, total.Jobs + jobs);
            if (jobs > 0)
            {
                yield return ((index + 1) * _period, wait / jobs, total.Wait / total.Jobs);
            }
        }
    }

    private void Coarsen()
    {
        _period *= 2;
        foreach (var (_, periods) in _classes.Values)
        {
            for (int i = 0; i < Periods; i++)
            {
                periods[i] = 2 * i < Periods
                    ? (periods[2 * i].Sum + periods[(2 * i) + 1].Sum, periods[2 * i].Jobs + periods[(2 * i) + 1].Jobs)
                    : default;
            }
        }
    }
}
