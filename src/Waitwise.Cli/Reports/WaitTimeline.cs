using Waitwise.Configuration;
using Waitwise.Simulation;

namespace Waitwise.Cli.Reports;

/// <summary>Each class's waits over a run, in fixed memory: when the periods run out, neighbours are merged.</summary>
internal sealed class WaitTimeline(Settings settings)
{
    private const int Periods = 160;

    private readonly Dictionary<string, (double Wait, long Jobs)[]> _classes = settings.Classes.ToDictionary(c => c.Name, _ => new (double, long)[Periods]);
    private double _period = 1e-6;

    public void Add(SimulatedJob job)
    {
        while (job.Arrival / _period >= Periods)
        {
            Coarsen();
        }

        ref var period = ref _classes[job.ClassName][(int)(job.Arrival / _period)];
        period = (period.Wait + job.Wait, period.Jobs + (job.Fate == JobFate.Ran ? 1 : 0));
    }

    /// <summary>For each period with jobs: its end, the mean wait of its arrivals, and that of all arrivals so far.</summary>
    public IEnumerable<(double Time, double Mean, double MeanSoFar)> Course(string className)
    {
        (double Wait, long Jobs) total = (0, 0);
        foreach (var (index, (wait, jobs)) in _classes[className].Index())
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
        foreach (var periods in _classes.Values)
        {
            for (int i = 0; i < Periods; i++)
            {
                periods[i] = 2 * i < Periods ? (periods[2 * i].Wait + periods[(2 * i) + 1].Wait, periods[2 * i].Jobs + periods[(2 * i) + 1].Jobs) : default;
            }
        }
    }
}
