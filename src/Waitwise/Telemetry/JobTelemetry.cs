using System.Diagnostics;
using System.Diagnostics.Metrics;
using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Telemetry;

/// <summary>The measurements and the span of each job. Listeners are users' code, so no method here lets their exceptions out.</summary>
/// <remarks>
/// A job that its caller awaits is a child of the caller's span. Any other job starts a trace of its own and links
/// to the span that submitted it, so that a job which submits its successor does not grow one trace for ever.
/// </remarks>
internal sealed class JobTelemetry : IDisposable
{
    private static readonly InstrumentAdvice<double> MicrosecondsToMinutes = new()
    {
        HistogramBucketBoundaries =
        [
            0.000_001, 0.000_005, 0.000_01, 0.000_025, 0.000_05, 0.000_1, 0.000_25, 0.000_5,
            0.001, 0.002_5, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5,
            1, 2.5, 5, 10, 30, 60, 120, 300, 600,
        ],
    };

    private readonly ActivitySource _source = new(TelemetryNames.Source);
    private readonly Histogram<double> _wait;
    private readonly Histogram<double> _duration;
    private readonly FaultLog _faults;
    private readonly string? _dispatcherName;

    public JobTelemetry(IMeterFactory meters, FaultLog faults, DispatcherName name)
    {
        var meter = meters.Create(TelemetryNames.Source);
        _wait = meter.CreateHistogram(TelemetryNames.Wait, "s", "How long a job waited before it ran.", advice: MicrosecondsToMinutes);
        _duration = meter.CreateHistogram("waitwise.job.duration", "s", "How long a job held a worker.", advice: MicrosecondsToMinutes);
        _faults = faults;
        _dispatcherName = name.Value;
    }

    /// <summary>Asked before every job, so it must stay a few field reads.</summary>
    public bool IsEnabled => IsMeasuring || IsTracing;

    /// <summary>Whether anybody listens to what <see cref="JobRan"/> records.</summary>
    public bool IsMeasuring => _wait.Enabled || _duration.Enabled;

    /// <summary>Whether anybody listens for spans.</summary>
    public bool IsTracing => _source.HasListeners();

    /// <summary>The boxed <see cref="ActivityContext"/> of the submitter, if there is one and anybody traces.</summary>
    public object? CaptureOrigin() => _source.HasListeners() && Activity.Current is { } span ? (object)span.Context : null;

    /// <summary>Called in the job's execution context, just before it runs. Only an awaited job finds its caller's span there.</summary>
    public Activity? StartSpan(string className, double wait, PowerLevel level, object? origin)
    {
        if (!_source.HasListeners())
        {
            return null;
        }

        try
        {
            // A span that has ended awaits nothing, and a null parent alone would not keep it out.
            var caller = Activity.Current;
            while (caller is { IsStopped: true })
            {
                caller = caller.Parent;
            }

            Activity.Current = caller;
            return Start(className, wait, origin, isAwaited: caller is not null, parent: default)?.SetTag(TelemetryNames.Level, level.Name);
        }
        catch (Exception exception)
        {
            _faults.Report("listener", exception);
            return null;
        }
    }

    public void StopSpan(Activity? span, JobOutcome outcome, Exception? failure)
    {
        if (span is null)
        {
            return;
        }

        try
        {
            using (span)
            {
                Describe(span, outcome, failure);
            }
        }
        catch (Exception exception)
        {
            _faults.Report("listener", exception);
        }
    }

    /// <summary>Called when a job that started has ended.</summary>
    public void JobRan(string className, double wait, double runTime)
    {
        try
        {
            var tag = new KeyValuePair<string, object?>(TelemetryNames.Class, className);
            if (_dispatcherName is null)
            {
                _wait.Record(wait, tag);
                _duration.Record(runTime, tag);
            }
            else
            {
                _wait.Record(wait, tag, new(TelemetryNames.Dispatcher, _dispatcherName));
                _duration.Record(runTime, tag, new(TelemetryNames.Dispatcher, _dispatcherName));
            }
        }
        catch (Exception exception)
        {
            _faults.Report("listener", exception);
        }
    }

    /// <summary>Gives a job that left the queue without running a span of no length, so that its trace says what became of it.</summary>
    public void JobNeverRan(string className, double wait, JobOutcome outcome, object? origin, bool isAwaited)
    {
        if (!_source.HasListeners())
        {
            return;
        }

        // This thread belongs to whoever cancelled or expired the job, and its span has nothing to do with the job's.
        var bystander = Activity.Current;
        try
        {
            try
            {
                Activity.Current = null;
                var parent = isAwaited ? origin as ActivityContext? ?? default : default;
                StopSpan(Start(className, wait, origin, isAwaited: parent != default, parent), outcome, failure: null);
            }
            finally
            {
                Activity.Current = bystander;
            }
        }
        catch (Exception exception)
        {
            _faults.Report("listener", exception);
        }
    }

    public void Dispose() => _source.Dispose();

    private static void Describe(Activity span, JobOutcome outcome, Exception? failure)
    {
        string name = TelemetryNames.Of(outcome);
        span.SetTag(TelemetryNames.Outcome, name);
        if (outcome is JobOutcome.Completed or JobOutcome.Cancelled)
        {
            return;
        }

        span.SetTag("error.type", failure?.GetType().FullName ?? name).SetStatus(ActivityStatusCode.Error, failure?.Message);
        if (failure is not null && span.IsAllDataRequested)
        {
            span.AddException(failure);
        }
    }

    // The class and the link go in at creation, where samplers can see them.
    private Activity? Start(string className, double wait, object? origin, bool isAwaited, ActivityContext parent) => _source.StartActivity(
        $"job {className}",
        isAwaited ? ActivityKind.Internal : ActivityKind.Consumer,
        parent,
        tags: _dispatcherName is null
            ? [new(TelemetryNames.Class, className), new(TelemetryNames.Wait, wait)]
            : [new(TelemetryNames.Class, className), new(TelemetryNames.Wait, wait), new(TelemetryNames.Dispatcher, _dispatcherName)],
        links: !isAwaited && origin is ActivityContext submitter && submitter != default ? [new ActivityLink(submitter)] : null);
}
