using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Configuration;

namespace Waitwise.Telemetry;

/// <summary>Fails when jobs cannot run. A missed target or an outage elsewhere only degrades it, because a restart would lose the queue and mend neither.</summary>
internal sealed class DispatcherHealthCheck(IJobDispatcher dispatcher, IEnumerable<IJobSource> sources) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var snapshot = dispatcher.GetSnapshot();
        string[] failures = [.. Failures(snapshot)];
        string[] warnings = [.. Outages(), .. snapshot.Classes.Where(c => c.Status == TargetStatus.Missed).Select(DescribeMiss)];
        var status = failures.Length > 0 ? context.Registration.FailureStatus : warnings.Length > 0 ? HealthStatus.Degraded : HealthStatus.Healthy;
        string description = failures.Length + warnings.Length > 0 ? string.Join(' ', [.. failures, .. warnings]) : "No class is missing its target.";
        var data = snapshot.Classes.ToDictionary(c => c.Name, object (c) => c.Status == TargetStatus.Missed ? $"{c.Status}: {c.MissReason}" : c.Status.ToString());
        return Task.FromResult(new HealthCheckResult(status, description, data: data));
    }

    private static IEnumerable<string> Failures(DispatcherSnapshot snapshot)
    {
        if (snapshot.State != DispatcherState.Running)
        {
            yield return snapshot.State switch
            {
                DispatcherState.NotStarted => "The dispatcher has not started.",
                DispatcherState.Draining => "The dispatcher is stopping and refuses new jobs.",
                _ => "The dispatcher has stopped.",
            };
        }

        foreach (var jobClass in snapshot.Classes.Where(c => c.Stuck > 0))
        {
            yield return $"Class {Spelling.Quote(jobClass.Name)} holds {jobClass.Stuck} of {snapshot.Workers} workers with jobs that are stuck past their RunTimeout.";
        }
    }

    private IEnumerable<string> Outages() => sources
        .SelectMany(source => source.GetOutages())
        .GroupBy(outage => outage.Cause, outage => Spelling.Quote(outage.ClassName))
        .Select(classes => $"Jobs of {(classes.Count() == 1 ? "class" : "classes")} {string.Join(", ", classes)} cannot be fetched. {classes.Key.TrimEnd('.')}.");

    private static string DescribeMiss(ClassSnapshot jobClass) =>
        $"Class {Spelling.Quote(jobClass.Name)} waits {Duration.Format(jobClass.RecentMeanWait.TotalSeconds)} against a target of " +
        $"{Duration.Format(jobClass.TargetWait.GetValueOrDefault().TotalSeconds)}. {MissAdvice.For(jobClass.MissReason)}";
}
