using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Configuration;

namespace Waitwise.Telemetry;

/// <summary>Fails when jobs cannot run. A missed target only degrades it, because a restart would lose the queue and add no capacity.</summary>
internal sealed class DispatcherHealthCheck(IJobDispatcher dispatcher) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var snapshot = dispatcher.GetSnapshot();
        string[] failures = [.. Failures(snapshot)];
        string[] misses = [.. snapshot.Classes.Where(c => c.Status == TargetStatus.Missed).Select(DescribeMiss)];
        var status = failures.Length > 0 ? context.Registration.FailureStatus : misses.Length > 0 ? HealthStatus.Degraded : HealthStatus.Healthy;
        string description = failures.Length + misses.Length > 0 ? string.Join(' ', [.. failures, .. misses]) : "No class is missing its target.";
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

    private static string DescribeMiss(ClassSnapshot jobClass) =>
        $"Class {Spelling.Quote(jobClass.Name)} waits {Duration.Format(jobClass.RecentMeanWait.TotalSeconds)} against a target of " +
        $"{Duration.Format(jobClass.TargetWait.GetValueOrDefault().TotalSeconds)}. {MissAdvice.For(jobClass.MissReason)}";
}
