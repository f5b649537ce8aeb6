using Waitwise.Configuration;
using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>Asks whether a trace's sizes can be the run times of real jobs. Milliseconds or bytes that were taken for seconds seldom can.</summary>
internal sealed class LoadCheck
{
    private const double LongMean = 3600;
    private const int FewestJobs = 5;

    private readonly int _jobs;
    private readonly double _span;
    private readonly bool _areSizesWhole = true;
    private readonly bool _areArrivalsWhole = true;

    /// <param name="rows">In order of arrival.</param>
    public LoadCheck(JobRows rows)
    {
        double work = 0;
        for (int i = 0; i < rows.Count; i++)
        {
            work += rows[i].Size;
            _areSizesWhole &= double.IsInteger(rows[i].Size);
            _areArrivalsWhole &= (rows[i].Arrival - rows[0].Arrival) % 1_000_000_000 == 0;
        }

        _jobs = rows.Count;
        MeanSize = work / _jobs;
        _span = (rows[_jobs - 1].Arrival - rows[0].Arrival) / 1e9;
        BusyWorkers = _span > 0 ? work / _span : 0;
    }

    public double MeanSize { get; }

    /// <summary>How many workers the jobs would keep busy from the first arrival to the last.</summary>
    public double BusyWorkers { get; }

    /// <param name="bareColumn">The column of sizes, if seconds were only assumed for it.</param>
    public string? Doubt(string? bareColumn)
    {
        string mean = Duration.Format(MeanSize);
        string busy = Invariant($"the mean job runs for {mean}, and the jobs would keep {BusyWorkers:N0} workers busy");
        if (bareColumn is null)
        {
            // A batch that arrives within moments may be any number of times longer than those.
            return BusyWorkers > Limits.Workers && _span > 10 && _jobs >= FewestJobs
                ? $"The sizes look implausible: {busy}. Check their column, and their unit with {SizeReader.GiveUnit}."
                : null;
        }

        string? sign = this switch
        {
            _ when bareColumn.Contains("byte", StringComparison.OrdinalIgnoreCase) => "the column's name speaks of bytes",
            { BusyWorkers: > 20, MeanSize: >= 10 } or { BusyWorkers: > 100, MeanSize: >= 1 } => busy,
            { MeanSize: > LongMean } => $"the mean job runs for {mean}",
            { _areSizesWhole: true, _areArrivalsWhole: false, _jobs: >= FewestJobs, MeanSize: >= 5 } =>
                $"the mean job runs for {mean}, and every size is a whole number although the arrivals have fractions of a second",
            _ => null,
        };
        return sign is null ? null
            : $"As seconds, the sizes look implausible: {sign}. If they are milliseconds, give --size-unit ms. "
            + "If they are bytes, name a column of run times with --size-column, or scale them with --utilization. If they are right, give --size-unit s.";
    }
}
