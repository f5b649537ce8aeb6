using Microsoft.Extensions.Logging;
using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>Makes the end of a job visible: to listeners, and then to its caller or else to the log and the host's callbacks. It never throws.</summary>
internal sealed class OutcomeReporter(WaitwiseOptions options, JobTelemetry telemetry, IJobObserver[] observers, ILogger logger, FaultLog faults)
{
    private readonly Action<JobFailure>? _onFailed = options.OnJobFailed;
    private readonly Action<UnstartedJob>? _onHandedBack = options.OnJobHandedBack;
    private int _hasLoggedRefusal;

    public FaultLog Faults => faults;

    public JobTelemetry Telemetry => telemetry;

    public PendingReports Pending { get; } = new();

    /// <summary>Whether anybody wants to hear of jobs that simply completed.</summary>
    public bool IsObserved => observers.Length > 0 || telemetry.IsEnabled;

    public static DispatcherStoppedException Refusal(string className) =>
        new($"The dispatcher has stopped, so it did not accept this job of class {Spelling.Quote(className)}.");

    public void Ended(in JobReport report, Exception? exception)
    {
        Observe(report);
        var ticket = report.Job.Ticket;
        if (exception is not null && (ticket is null ? report.Job : ticket.Unawaited) is { } job && job.Body != LeaseTicket.Unqueued)
        {
            ReportUnawaited(job, report.ClassName, report.Key, report.Outcome, exception);
        }

        ticket?.End(report.Outcome, exception);
    }

    public void Expired(in JobReport report) => Ended(
        report,
        new JobExpiredException($"A job of class {Spelling.Quote(report.ClassName)} expired after waiting {Duration.Format(report.Wait)}, and did not run."));

    public void HandedBack(List<JobReport> unstarted)
    {
        foreach (var report in unstarted)
        {
            Ended(report, new DispatcherStoppedException($"The dispatcher stopped before this job of class {Spelling.Quote(report.ClassName)} could start."));
        }

        foreach (var jobClass in unstarted.CountBy(report => report.ClassName))
        {
            Log(log => log.JobsHandedBack(jobClass.Value, jobClass.Key));
        }
    }

    public static TimeoutException TimedOut(ClassSettings jobClass, Exception cause) =>
        new($"A job of class {Spelling.Quote(jobClass.Name)} passed its RunTimeout of {Duration.Format(jobClass.RunTimeout)}.", cause);

    public static void Refused(Ticket ticket) => ticket.End(JobOutcome.HandedBack, Refusal(ticket.Lane.Name));

    /// <summary>A false from <c>TryEnqueue</c> cannot say why, so the log does, once.</summary>
    public void RefusedQuietly(string className)
    {
        if (Interlocked.Exchange(ref _hasLoggedRefusal, 1) == 0)
        {
            Log(log => log.JobRefusedAfterStop(className));
        }
    }

    /// <summary>Logging providers are users' code too.</summary>
    public void Log(Action<ILogger> write) => Guard("logger", () => write(logger));

    public void Guard(string component, Action action)
    {
        try
        {
            action();
        }
        catch (Exception exception)
        {
            faults.Report(component, exception);
        }
    }

    private void Observe(in JobReport report)
    {
        if (report.RunTime is { } runTime)
        {
            telemetry.JobRan(report.ClassName, report.Wait, runTime);
        }
        else
        {
            telemetry.JobNeverRan(report.ClassName, report.Wait, report.Outcome, report.Job.Ticket?.Origin, isAwaited: report.Job.Ticket?.Context is not null);
        }

        foreach (var observer in observers)
        {
            try
            {
                observer.JobEnded(report);
            }
            catch (Exception exception)
            {
                faults.Report("listener", exception);
            }
        }
    }

    private void ReportUnawaited(Job job, string className, string? key, JobOutcome outcome, Exception exception)
    {
        if (outcome == JobOutcome.HandedBack)
        {
            var unstarted = new UnstartedJob(className, job.Body.StateOf(job), token => job.Body.RunAsync(job, token)) { Key = key };
            Guard("callback", () => _onHandedBack?.Invoke(unstarted));
            return;
        }

        Log(log => log.JobDidNotComplete(outcome == JobOutcome.Failed ? LogLevel.Error : LogLevel.Warning, exception, className, outcome));
        Guard("callback", () => _onFailed?.Invoke(new JobFailure(className, outcome, exception, job.Body.StateOf(job)) { Key = key }));
    }
}
