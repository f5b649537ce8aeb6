using System.Diagnostics;
using System.Diagnostics.Metrics;
using Waitwise.Policies;

namespace Waitwise.Telemetry;

/// <summary>The measurements and the span of each job. Listeners are users' code, so no method here lets their exceptions out.</summary>
internal sealed class JobTelemetry(IMeterFactory meters, FaultLog faults) : IDisposable
{
    public const string Name = "Waitwise";

    private readonly ActivitySource _source = new(Name);
    private readonly Histogram<double> _wait = meters.Create(Name).CreateHistogram<double>("waitwise.job.wait", "s", "How long a job waited.");

    /// <summary>Asked before every job, so it must stay a few field reads.</summary>
    public bool IsEnabled => _wait.Enabled || _source.HasListeners();

    /// <summary>The boxed <see cref="ActivityContext"/> of the submitter, if there is one and anybody traces.</summary>
    public object? CaptureOrigin() => _source.HasListeners() ? Activity.Current?.Context : null;

    /// <summary>Called in the job's execution context, just before it runs.</summary>
    public Activity? StartSpan(string className, double wait, PowerLevel level, object? origin)
    {
        try
        {
            return _source.StartActivity(className, ActivityKind.Consumer, origin as ActivityContext? ?? default)
                ?.SetTag("waitwise.job.wait", wait)
                .SetTag("waitwise.level", level.Name);
        }
        catch (Exception exception)
        {
            faults.Report("listener", exception);
            return null;
        }
    }

    public void StopSpan(Activity? span, JobOutcome outcome, Exception? failure)
    {
        try
        {
            span?.SetStatus(outcome == JobOutcome.Failed ? ActivityStatusCode.Error : ActivityStatusCode.Unset, failure?.Message).Stop();
        }
        catch (Exception exception)
        {
            faults.Report("listener", exception);
        }
    }

    /// <summary>Called for every accepted job, with no run time if it never started.</summary>
    public void JobEnded(string className, double wait, double? runTime)
    {
        try
        {
            if (runTime is not null)
            {
                _wait.Record(wait, new KeyValuePair<string, object?>("waitwise.class", className));
            }
        }
        catch (Exception exception)
        {
            faults.Report("listener", exception);
        }
    }

    public void Dispose() => _source.Dispose();
}
