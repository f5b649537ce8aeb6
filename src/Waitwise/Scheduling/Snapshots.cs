using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Copies a scheduler's accounts into the public snapshot. The driver adds what only it knows.</summary>
internal static class Snapshots
{
    private const int KeysNamed = 5;

    public static DispatcherSnapshot TakeSnapshot<TJob>(this Scheduler<TJob> scheduler, double now)
    {
        scheduler.CatchUp(now);
        var state = scheduler.State;
        return new DispatcherSnapshot
        {
            Policy = state.Settings.CustomPolicy is null ? state.Settings.Policy.ToString() : "Custom",
            Classes = Array.ConvertAll(state.ClassArray, jobClass => Describe(scheduler, jobClass)),
            Level = state.Levels[state.Level],
            Frames = scheduler.Frames,
            Workers = state.Workers,
            Elapsed = Duration.ToTimeSpan(state.Now),
            WorkerSeconds = state.WorkerTime,
            BusyTime = Duration.ToTimeSpan(state.BusyTime),
            EnergyJoules = state.MeasuredJoules + state.ModelledJoules,
            MeasuredJoules = state.MeasuredJoules,
            ModelledJoules = state.ModelledJoules,
            IsEnergyMeasured = state.IsEnergyMeasured,
            BudgetWatts = double.IsFinite(state.BudgetWatts) ? state.BudgetWatts : null,
            Faults = state.Faults.Read(),
        };
    }

    private static ClassSnapshot Describe<TJob>(Scheduler<TJob> scheduler, ClassState jobClass)
    {
        var record = scheduler.Records[jobClass.Index];
        var verdict = scheduler.Monitor.Judge(jobClass);
        bool isPercentile = jobClass.TargetPercentile is not null;
        long late = isPercentile ? jobClass.Late + jobClass.Overdue : 0;
        long onTime = isPercentile ? jobClass.Judged - jobClass.Late : 0;
        return new ClassSnapshot
        {
            Name = jobClass.Name,
            TargetWait = jobClass.HasTarget ? Duration.ToTimeSpan(jobClass.TargetWait) : null,
            TargetPercentile = jobClass.TargetPercentile,
            Status = verdict.Status,
            MissReason = verdict.Reason,
            StarvedFor = verdict.StarvedFor is { } starved ? Duration.ToTimeSpan(starved) : null,
            IsWorkerKept = (scheduler.Policy.WorkerKeptFor & ClassSet.Of(jobClass.Index)) != 0,
            Rank = scheduler.Order.IndexOf(jobClass.Index),
            Debt = Duration.ToTimeSpan(scheduler.Policy.Debt(jobClass.Index)),
            MeanWait = Duration.ToTimeSpan(record.MeanWait),
            RecentMeanWait = Duration.ToTimeSpan(verdict.RecentMeanWait),
            RecentWithinTarget = verdict.RecentWithinTarget,
            OnTime = onTime,
            Late = late,
            P50Wait = Duration.ToTimeSpan(record.Waits.Percentile(0.5)),
            P95Wait = Duration.ToTimeSpan(record.Waits.Percentile(0.95)),
            P99Wait = Duration.ToTimeSpan(record.Waits.Percentile(0.99)),
            OldestAge = Duration.ToTimeSpan(jobClass.OldestAge),
            Capacity = jobClass.Settings.Capacity,
            Waiting = jobClass.Queued,
            RemoteBacklog = jobClass.RemoteBacklog,
            Running = jobClass.Running,
            Accepted = record.Departed + jobClass.Queued,
            Completed = record[JobOutcome.Completed],
            Failed = record[JobOutcome.Failed],
            Cancelled = record[JobOutcome.Cancelled],
            Expired = record[JobOutcome.Expired],
            HandedBack = record[JobOutcome.HandedBack],
            ActiveKeys = scheduler.ActiveKeys(jobClass.Index),
            HeaviestKeys = scheduler.HeaviestKeys(jobClass.Index, KeysNamed) is { Length: > 0 } keys ? Array.ConvertAll(keys, Describe) : [],
        };
    }

    private static KeySnapshot Describe(KeyLoad key) => new()
    {
        Key = key.Key,
        Waiting = key.Waiting,
        Running = key.Running,
        OldestAge = Duration.ToTimeSpan(key.OldestAge),
        IsFlooding = key.IsFlooding,
    };
}
