using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;

namespace Waitwise.Telemetry;

/// <summary>Publishes the snapshot as observable instruments, which cost a job nothing. It is a hosted service only so that the host creates it.</summary>
internal sealed class DispatcherMetrics(
    IMeterFactory meters, IJobDispatcher dispatcher, DispatcherName dispatcherName, IOptions<WaitwiseOptions> options, TimeProvider time) : IHostedService
{
    private const string Jobs = "{job}";

    private static readonly MissReason[] Reasons = [.. Enum.GetValues<MissReason>().Where(reason => reason != MissReason.None)];

    private readonly Meter _meter = meters.Create(TelemetryNames.Source);
    private readonly SharedSnapshot _snapshot = new(dispatcher, time);
    private readonly UtilizationWindow _utilization = new();
    private readonly string[] _levels = [.. options.Value.Power.Levels.Select(level => level.Name)];
    private readonly ConcurrentDictionary<string, bool> _classesWithKeys = new();
    private readonly ConcurrentDictionary<string, long> _mostLate = new();

    private delegate IEnumerable<Measurement<double>> Reading(DispatcherSnapshot snapshot);

    public Task StartAsync(CancellationToken cancellationToken)
    {
        PublishJobs();
        PublishTargets();
        PublishPercentiles();
        PublishWorkers();
        PublishPower();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static KeyValuePair<string, object?> Tag(string key, string value) => new(key, value);

    private static double Flag(bool isSet) => isSet ? 1 : 0;

    private static Reading Whole(Func<DispatcherSnapshot, double?> read) => snapshot => read(snapshot) is { } value ? [new(value)] : [];

    private static Reading EachClass(Func<ClassSnapshot, double?> read) => snapshot =>
        from jobClass in snapshot.Classes
        let value = read(jobClass)
        where value is not null
        select new Measurement<double>(value.Value, Tag(TelemetryNames.Class, jobClass.Name));

    private static (string Name, long Count)[] Outcomes(ClassSnapshot jobClass) =>
    [
        (TelemetryNames.Of(JobOutcome.Completed), jobClass.Completed),
        (TelemetryNames.Of(JobOutcome.Failed), jobClass.Failed),
        (TelemetryNames.Of(JobOutcome.Cancelled), jobClass.Cancelled),
        (TelemetryNames.Of(JobOutcome.Expired), jobClass.Expired),
        (TelemetryNames.Of(JobOutcome.HandedBack), jobClass.HandedBack),
        ("rejected", jobClass.Rejected),
    ];

    // Each joule is in one series, and neither goes away, so their sum is right however often a meter drops out.
    private static IEnumerable<Measurement<double>> Energy(DispatcherSnapshot snapshot)
    {
        yield return new(snapshot.ModelledJoules, Tag(TelemetryNames.EnergySource, "modelled"));
        if (snapshot.IsEnergyMeasured || snapshot.MeasuredJoules > 0)
        {
            yield return new(snapshot.MeasuredJoules, Tag(TelemetryNames.EnergySource, "measured"));
        }
    }

    private void PublishJobs()
    {
        Counter("waitwise.job.accepted", Jobs, "Jobs let into the queue.", EachClass(c => c.Accepted));
        Counter("waitwise.job.outcomes", Jobs, "Jobs that have ended or were rejected, by outcome.", snapshot =>
            from jobClass in snapshot.Classes
            from outcome in Outcomes(jobClass)
            select new Measurement<double>(outcome.Count, Tag(TelemetryNames.Class, jobClass.Name), Tag(TelemetryNames.Outcome, outcome.Name)));
        Amount("waitwise.job.running", Jobs, "Jobs that hold a worker.", EachClass(c => c.Running));
        Amount("waitwise.job.stuck", Jobs, "Running jobs that have ignored their run timeout.", EachClass(c => c.Stuck));
        Amount("waitwise.queue.length", Jobs, "Jobs waiting in this process.", EachClass(c => c.Waiting));
        Amount("waitwise.queue.capacity", Jobs, "The most jobs that may wait.", EachClass(c => c.Capacity));
        Gauge("waitwise.queue.remote_length", Jobs, "This node's share of the jobs waiting in a broker.", EachClass(c => c.RemoteBacklog));
        Gauge("waitwise.queue.oldest_age", "s", "How long the oldest waiting job has waited.", EachClass(c => c.OldestAge.TotalSeconds));
    }

    private void PublishTargets()
    {
        Gauge("waitwise.class.target", "s", "The bound on the class's mean wait, or on a percentile of its waits.", EachClass(c => c.TargetWait?.TotalSeconds));
        Gauge("waitwise.class.recent_wait", "s", "The mean wait of recent jobs, including those that still wait.",
            EachClass(c => c.RecentMeanWait.TotalSeconds));
        Gauge("waitwise.class.debt", "s", "The waiting beyond the target that the policy holds against the class; negative for credit.",
            EachClass(c => c.Debt.TotalSeconds));
        Gauge("waitwise.class.rank", "{rank}", "The class's place in the order; 0 is served first.", EachClass(c => c.Rank));

        Gauge("waitwise.class.starved", "{class}", "1 while a class with no target has long had jobs waiting and started none, otherwise 0.",
            EachClass(c => c.TargetWait is null ? Flag(c.StarvedFor is not null) : null));

        // A reason stays present, so that its series drops to 0 when a miss ends instead of lingering at 1.
        Gauge("waitwise.class.missed", "{class}", "1 while the class misses its target for this reason, otherwise 0.", snapshot =>
            from jobClass in snapshot.Classes
            where jobClass.TargetWait is not null
            from reason in Reasons
            where reason != MissReason.KeyFlood || HasHadKeys(jobClass)
            select new Measurement<double>(
                Flag(jobClass.MissReason == reason), Tag(TelemetryNames.Class, jobClass.Name), Tag(TelemetryNames.Reason, TelemetryNames.Of(reason))));
    }

    private void PublishPercentiles()
    {
        // Not the units "%" and "1", to which only some exporters add a suffix.
        Gauge("waitwise.class.percentile", "{percentile}", "The percentage of jobs that should start within the target.", EachClass(c => c.TargetPercentile));
        Gauge("waitwise.class.recent_on_time", "{share}", "The share of recent jobs that started within the target.", EachClass(c => c.RecentWithinTarget));
        Counter("waitwise.job.on_time", Jobs, "Jobs that started within a percentile target.", EachClass(c => c.TargetPercentile is null ? null : c.OnTime));
        Counter("waitwise.job.late", Jobs, "Jobs that expired or waited past a percentile target, including those that still wait.",
            EachClass(c => c.TargetPercentile is null ? null : LateSoFar(c)));
    }

    // A reload that loosens the target takes waiting jobs out of the count, and a counter that fell would be taken for a restart.
    private long LateSoFar(ClassSnapshot jobClass) => _mostLate.AddOrUpdate(jobClass.Name, jobClass.Late, (_, most) => Math.Max(most, jobClass.Late));

    private bool HasHadKeys(ClassSnapshot jobClass)
    {
        if (jobClass.ActiveKeys > 0 || jobClass.MissReason == MissReason.KeyFlood)
        {
            _classesWithKeys[jobClass.Name] = true;
        }

        return _classesWithKeys.ContainsKey(jobClass.Name);
    }

    private void PublishWorkers()
    {
        Amount("waitwise.worker.limit", "{worker}", "How many jobs can run at once.", Whole(s => s.Workers));
        Counter("waitwise.worker.busy_time", "s", "Time spent on jobs, summed over the workers.", Whole(s => s.BusyTime.TotalSeconds));
        Gauge("waitwise.worker.utilization", "1", "The share of the workers' time spent on jobs since the previous collection.",
            Whole(s => _utilization.Read(s)));
        Counter("waitwise.dispatcher.frames", "{frame}", "Frames begun; the order is chosen once for each.", Whole(s => s.Frames));
        Amount("waitwise.dispatcher.status", "{dispatcher}", "1 for the state that the dispatcher is in, otherwise 0.", snapshot =>
            from state in Enum.GetValues<DispatcherState>()
            select new Measurement<double>(Flag(snapshot.State == state), Tag(TelemetryNames.State, TelemetryNames.Of(state))));
        Counter("waitwise.dispatcher.faults", "{fault}", "Exceptions caught from plug-ins, listeners and callbacks.", snapshot =>
            from fault in snapshot.Faults
            select new Measurement<double>(fault.Count, Tag(TelemetryNames.Component, fault.Component)));
    }

    private void PublishPower()
    {
        Gauge("waitwise.power.level", "{level}", "1 for the power level in force, otherwise 0.", snapshot =>
            from level in _levels.Union([snapshot.Level.Name])
            select new Measurement<double>(Flag(snapshot.Level.Name == level), Tag(TelemetryNames.Level, level)));
        Gauge("waitwise.power.speed", "1", "The relative speed of the power level in force.", Whole(s => s.Level.Speed));
        Gauge("waitwise.power.budget", "W", "The bound on mean power.", Whole(s => s.BudgetWatts));
        Counter("waitwise.power.energy", "J", "Energy used, modelled from the table of levels or measured by a meter.", Energy);
    }

    private IEnumerable<Measurement<double>> Observe(string instrument, Reading read)
    {
        var measurements = read(_snapshot.ReadFor(instrument));
        return dispatcherName.Value is { } name
            ? measurements.Select(measured => new Measurement<double>(measured.Value, [.. measured.Tags, Tag(TelemetryNames.Dispatcher, name)]))
            : measurements;
    }

    private void Counter(string name, string unit, string description, Reading read) =>
        _meter.CreateObservableCounter(name, () => Observe(name, read), unit, description);

    private void Amount(string name, string unit, string description, Reading read) =>
        _meter.CreateObservableUpDownCounter(name, () => Observe(name, read), unit, description);

    private void Gauge(string name, string unit, string description, Reading read) =>
        _meter.CreateObservableGauge(name, () => Observe(name, read), unit, description);
}
