using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Configuration;

namespace Waitwise.Telemetry;

/// <summary>Fails when jobs cannot run.</summary>
/// <remarks>A missed target or an outage elsewhere only degrades it, because a restart would lose the queue and mend neither.</remarks>
internal sealed class DispatcherHealthCheck(IJobDispatcher dispatcher, IEnumerable<IJobSource> sources) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var snapshot = dispatcher.GetSnapshot();
        var problems = sources.SelectMany(source => source.GetProblems()).ToLookup(problem => problem.IsFailure, problem => problem.Description);
        string[] failures = [.. Failures(snapshot), .. problems[true]];
        string[] warnings = [.. problems[false], .. snapshot.Classes.Where(c => c.Status == TargetStatus.Missed).Select(c => DescribeMiss(c, snapshot))];
        var status = warnings.Length > 0 ? HealthStatus.Degraded : HealthStatus.Healthy;
        string[] findings = failures.Length + warnings.Length > 0 ? [.. failures, .. warnings] : ["No class is missing its target."];
        return Task.FromResult(new HealthCheckResult(
            failures.Length > 0 ? context.Registration.FailureStatus : status,
            string.Join(' ', [.. findings, .. Remarks(snapshot)]),
            data: snapshot.Classes.ToDictionary(c => c.Name, object (c) => Summarize(c))));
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
            yield return $"Class {Spelling.Quote(jobClass.Name)} holds {jobClass.Stuck} of {snapshot.Workers} workers " +
                "with jobs that are stuck past their RunTimeout.";
        }
    }

    private static string DescribeMiss(ClassSnapshot jobClass, DispatcherSnapshot snapshot) =>
        $"Class {Spelling.Quote(jobClass.Name)} {StatusText.Shortfall(jobClass)} {StatusText.Advice(jobClass, snapshot)}";

    // Nothing was promised to a starved class, so it is mentioned and degrades nothing.
    private static IEnumerable<string> Remarks(DispatcherSnapshot snapshot) =>
        from jobClass in snapshot.Classes
        where jobClass.StarvedFor is not null
        select $"Class {Spelling.Quote(jobClass.Name)} has started no job for {Duration.Format(jobClass.StarvedFor.GetValueOrDefault())}.";

    private static string Summarize(ClassSnapshot jobClass) =>
        jobClass.Status == TargetStatus.Missed ? $"{jobClass.Status}: {jobClass.MissReason}" : jobClass.Status.ToString();
}
