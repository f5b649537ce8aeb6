using System.Diagnostics.Metrics;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Waitwise.Telemetry;

/// <summary>Publishes the snapshot as observable instruments, which cost a job nothing. It is a hosted service only so that the host creates it.</summary>
internal sealed class DispatcherMetrics(IMeterFactory meters, IJobDispatcher dispatcher, IOptions<WaitwiseOptions> options, TimeProvider time) : IHostedService
{
    private const string Jobs = "{job}";

    private static readonly MissReason[] Reasons = [.. Enum.GetValues<MissReason>().Where(reason => reason != MissReason.None)];

    private readonly Meter _meter = meters.Create(TelemetryNames.Source);
    private readonly SharedSnapshot _snapshot = new(dispatcher, time);
    private readonly UtilizationWindow _utilization = new();
    private readonly string[] _levels = [.. options.Value.Power.Levels.Select(level => level.Name)];

    private delegate IEnumerable<Measurement<double>> Reading(DispatcherSnapshot snapshot);

    public Task StartAsync(CancellationToken cancellationToken)
    {
        PublishJobs();
        PublishTargets();
        PublishWorkers();
        PublishPower();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static KeyValuePair<string, object?> Tag(string key, string value) => new(key, value);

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
        Gauge("waitwise.queue.oldest_age", "s", "How long the next job in line has waited.", EachClass(c => c.OldestAge.TotalSeconds));
    }

    private void PublishTargets()
    {
        Gauge("waitwise.class.target", "s", "The bound on the class's mean wait.", EachClass(c => c.TargetWait?.TotalSeconds));
        Gauge("waitwise.class.recent_wait", "s", "The mean wait of recent jobs, including those that still wait.", EachClass(c => c.RecentMeanWait.TotalSeconds));
        Gauge("waitwise.class.debt", "s", "The waiting beyond the target that the policy holds against the class; negative for credit.", EachClass(c => c.Debt.TotalSeconds));
        Gauge("waitwise.class.rank", "{rank}", "The class's place in the order; 0 is served first.", EachClass(c => c.Rank));

        // Every reason is always present, so that a series drops to 0 when a miss ends instead of lingering at 1.
        Gauge("waitwise.class.missed", "{class}", "1 while the class misses its target for this reason, otherwise 0.", snapshot =>
            from jobClass in snapshot.Classes
            where jobClass.TargetWait is not null
            from reason in Reasons
            select new Measurement<double>(
                jobClass.MissReason == reason ? 1 : 0, Tag(TelemetryNames.Class, jobClass.Name), Tag(TelemetryNames.Reason, TelemetryNames.Of(reason))));
    }

    private void PublishWorkers()
    {
        Amount("waitwise.worker.limit", "{worker}", "How many jobs can run at once.", Whole(s => s.Workers));
        Counter("waitwise.worker.busy_time", "s", "Time spent on jobs, summed over the workers.", Whole(s => s.BusyTime.TotalSeconds));
        Gauge("waitwise.worker.utilization", "1", "The share of the workers' time spent on jobs since the previous collection.", Whole(s => _utilization.Read(s)));
        Counter("waitwise.dispatcher.frames", "{frame}", "Frames begun; the order is chosen once for each.", Whole(s => s.Frames));
        Amount("waitwise.dispatcher.status", "{dispatcher}", "1 for the state that the dispatcher is in, otherwise 0.", snapshot =>
            from state in Enum.GetValues<DispatcherState>()
            select new Measurement<double>(snapshot.State == state ? 1 : 0, Tag(TelemetryNames.State, TelemetryNames.Of(state))));
        Counter("waitwise.dispatcher.faults", "{fault}", "Exceptions caught from plug-ins, listeners and callbacks.", snapshot =>
            from fault in snapshot.Faults
            select new Measurement<double>(fault.Count, Tag(TelemetryNames.Component, fault.Component)));
    }

    private void PublishPower()
    {
        Gauge("waitwise.power.level", "{level}", "1 for the power level in force, otherwise 0.", snapshot =>
            from level in _levels.Union([snapshot.Level.Name])
            select new Measurement<double>(snapshot.Level.Name == level ? 1 : 0, Tag(TelemetryNames.Level, level)));
        Gauge("waitwise.power.speed", "1", "The relative speed of the power level in force.", Whole(s => s.Level.Speed));
        Gauge("waitwise.power.budget", "W", "The bound on mean power.", Whole(s => s.BudgetWatts));
        Counter("waitwise.power.energy", "J", "Energy used, modelled from the table of levels or measured by a meter.", snapshot =>
            [new(snapshot.EnergyJoules, Tag(TelemetryNames.EnergySource, snapshot.IsEnergyMeasured ? "measured" : "modelled"))]);
    }

    private void Counter(string name, string unit, string description, Reading read) =>
        _meter.CreateObservableCounter(name, () => read(_snapshot.ReadFor(name)), unit, description);

    private void Amount(string name, string unit, string description, Reading read) =>
        _meter.CreateObservableUpDownCounter(name, () => read(_snapshot.ReadFor(name)), unit, description);

    private void Gauge(string name, string unit, string description, Reading read) =>
        _meter.CreateObservableGauge(name, () => read(_snapshot.ReadFor(name)), unit, description);
}
