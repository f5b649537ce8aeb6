using System.Runtime.InteropServices;
using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;
using Waitwise.Theory;

namespace Waitwise.Simulation.Planning;

/// <summary>Each configured class's rate and size moments: as declared for generated jobs, and as measured for others.</summary>
internal sealed class TrafficProfile
{
    // Sums over Duration: jobs, their sizes, and their squared sizes.
    private readonly (double Jobs, double Work, double Squares)[] _totals;
    private readonly KeyShare[] _keys;
    private readonly bool _isPoisson;

    public TrafficProfile(Settings settings, Workload workload, CancellationToken cancellationToken)
    {
        _totals = new (double, double, double)[settings.Classes.Length];
        _keys = [.. settings.Classes.Select(_ => KeyShare.Unkeyed)];
        if (workload is GeneratedWorkload generated)
        {
            Duration = generated.Jobs!.Value / generated.Classes.Sum(c => c.Rate);
            var findClass = Workload.ClassFinder(settings);
            foreach (var traffic in generated.Classes)
            {
                double mean = traffic.Sizes.Mean.TotalSeconds;
                double cv = traffic.Sizes.Cv;
                Add(findClass(traffic.ClassName), traffic.Rate * Duration, mean, mean * mean * (1 + (cv * cv)));
            }

            _isPoisson = generated.Classes.All(c => c.IsPoisson);
            return;
        }

        var workByKey = workload.HasKeys ? Array.ConvertAll(_keys, _ => new Dictionary<string, double>()) : null;
        foreach (var job in workload.Read(settings))
        {
            cancellationToken.ThrowIfCancellationRequested();
            Add(job.ClassIndex, 1, job.Size, job.Size * job.Size);
            Duration = job.Time;
            if (workByKey is not null)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(workByKey[job.ClassIndex], job.Key ?? "", out _) += job.Size;
            }
        }

        foreach (var (index, keys) in (workByKey ?? []).Index().Where(c => c.Item.Count > 0))
        {
            var (heaviest, work) = keys.MaxBy(key => key.Value);
            _keys[index] = new KeyShare(keys.Count, heaviest.Length == 0 ? null : heaviest, work > 0 ? work / Work(index) : 0);
        }
    }

    /// <summary>The time to the last arrival. With 0, there are no rates.</summary>
    public double Duration { get; }

    /// <summary>The workers that the jobs keep busy at speed 1.</summary>
    public double Load => _totals.Sum(total => total.Work) / Duration;

    public bool HasJobs(int index) => _totals[index].Jobs > 0;

    public double Jobs(int index) => _totals[index].Jobs;

    public KeyShare KeysOf(int index) => _keys[index];

    public double Rate(int index) => _totals[index].Jobs / Duration;

    public double Work(int index) => _totals[index].Work;

    public double MeanSize(int index) => HasJobs(index) ? _totals[index].Work / _totals[index].Jobs : 0;

    /// <summary>The mean waits that are possible at the fastest level, or null where the theory does not hold or a target is a percentile.</summary>
    public DelayRegion? ExactRegion(Settings settings)
    {
        double residualWork = _totals.Sum(total => total.Squares) / Duration / 2;
        return _isPoisson && settings.Workers == 1 && !settings.HasPercentiles() && double.IsFinite(residualWork)
            ? new DelayRegion([.. _totals.Select(total => total.Work / Duration)], residualWork, settings.Levels[^1].Speed)
            : null;
    }

    private void Add(int index, double jobs, double size, double square)
    {
        ref var total = ref _totals[index];
        total = (total.Jobs + jobs, total.Work + (jobs * size), total.Squares + (jobs * square));
    }
}
