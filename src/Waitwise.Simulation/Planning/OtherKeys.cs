using Waitwise.Configuration;

namespace Waitwise.Simulation.Planning;

/// <summary>What a class's keys got in a run, apart from the heaviest. One key's flood dominates the class's own figures, and hides this.</summary>
internal sealed class OtherKeys(ClassSettings jobClass, KeyShare spread)
{
    private const double NotableShare = 0.1;

    private Totals _all;
    private Totals _others;

    public ClassSettings Class => jobClass;

    public KeyShare Spread => spread;

    public double MeanWait => _others.MeanWait;

    public double? WithinTarget => double.IsFinite(jobClass.TargetWait) ? 1 - _others.LateShare : null;

    public bool MeetsTarget => Meets(_others);

    /// <summary>Whether the class misses its target, while the other keys meet it and do at least twice as well as the whole.</summary>
    public bool IsHeaviestToBlame => !Meets(_all) && Meets(_others) && Strain(_all) >= 2 * Strain(_others);

    /// <summary>Whether leaving the heaviest key out is worth a reader's attention.</summary>
    public bool IsNotable => spread.Share >= NotableShare || IsHeaviestToBlame;

    /// <summary>Adds a tally to a run's listeners for each class that has several keys, and returns them by class name.</summary>
    public static IReadOnlyDictionary<string, OtherKeys> Watch(SimulationOptions options, Settings settings, TrafficProfile? traffic)
    {
        var tallies = settings.Classes
            .Select((c, i) => new OtherKeys(c, traffic?.KeysOf(i) ?? KeyShare.Unkeyed))
            .Where(tally => tally.Spread.Keys > 1)
            .ToDictionary(tally => tally.Class.Name);
        if (tallies.Count > 0)
        {
            options.OnJob += job => tallies.GetValueOrDefault(job.ClassName)?.Add(job);
        }

        return tallies;
    }

    private bool Meets(Totals totals) => Strain(totals) <= 1 + 1e-12;

    private double Strain(Totals totals) =>
        jobClass.TargetPercentile is null ? totals.MeanWait / jobClass.TargetWait : totals.LateShare / jobClass.LateAllowance;

    private void Add(SimulatedJob job)
    {
        if (job.Fate == JobFate.Rejected)
        {
            return;
        }

        _all.Add(job, jobClass);
        if (job.Key != spread.Heaviest)
        {
            _others.Add(job, jobClass);
        }
    }

    private struct Totals
    {
        private double _wait;
        private long _ran;
        private long _judged;
        private long _late;

        public readonly double MeanWait => _wait / Math.Max(1, _ran);

        public readonly double LateShare => (double)_late / Math.Max(1, _judged);

        public void Add(SimulatedJob job, ClassSettings jobClass)
        {
            _wait += job.Wait;
            _judged++;
            _ran += job.Fate == JobFate.Ran ? 1 : 0;
            _late += job.IsLateFor(jobClass) ? 1 : 0;
        }
    }
}
