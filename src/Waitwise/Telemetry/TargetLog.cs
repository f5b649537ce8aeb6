using Microsoft.Extensions.Logging;

namespace Waitwise.Telemetry;

/// <summary>Logs when a class starts or stops missing its target or being starved, and each new reason. Its event ids run from 100 to 109.</summary>
internal sealed partial class TargetLog(ILoggerFactory loggers) : IDispatcherObserver
{
    // Two causes that are equally likely would otherwise take turns in the log.
    private static readonly TimeSpan ReasonRepeatsAfter = TimeSpan.FromMinutes(10);

    private readonly ILogger _logger = loggers.CreateLogger(TelemetryNames.Source);
    private readonly Dictionary<string, Miss> _misses = [];
    private readonly HashSet<string> _starved = [];

    public void Observe(DispatcherSnapshot snapshot)
    {
        foreach (var jobClass in snapshot.Classes)
        {
            if (jobClass.Status == TargetStatus.Missed)
            {
                ObserveMiss(jobClass, snapshot);
            }
            else if (_misses.Remove(jobClass.Name, out var miss))
            {
                TargetRecovered(_logger, jobClass.Name, (snapshot.Elapsed - miss.Since).TotalSeconds, jobClass.RecentMeanWait.TotalSeconds);
            }

            ObserveStarvation(jobClass, snapshot);
        }
    }

    [LoggerMessage(100, LogLevel.Warning,
        "Class {ClassName} is missing its target: its recent mean wait is {WaitSeconds:0.######} s against {TargetSeconds:0.######} s. {Reason}: {Advice}")]
    private static partial void TargetMissed(ILogger logger, string className, double waitSeconds, double targetSeconds, MissReason reason, string advice);

    [LoggerMessage(101, LogLevel.Information,
        "Class {ClassName} has stopped missing its target after {MissSeconds:0} s: its recent mean wait is {WaitSeconds:0.######} s.")]
    private static partial void TargetRecovered(ILogger logger, string className, double missSeconds, double waitSeconds);

    [LoggerMessage(102, LogLevel.Warning, "Class {ClassName} is starved: it has started no job for {StarvedSeconds:0} s, and {Waiting} wait. {Advice}")]
    private static partial void ClassStarved(ILogger logger, string className, double starvedSeconds, int waiting, string advice);

    [LoggerMessage(103, LogLevel.Information, "Class {ClassName} is no longer starved.")]
    private static partial void StarvationEnded(ILogger logger, string className);

    private void ObserveMiss(ClassSnapshot jobClass, DispatcherSnapshot snapshot)
    {
        if (!_misses.TryGetValue(jobClass.Name, out var miss))
        {
            _misses[jobClass.Name] = miss = new Miss(snapshot.Elapsed, []);
        }

        var reason = jobClass.MissReason;
        bool isNews = !miss.LastSeen.TryGetValue(reason, out var seen) || snapshot.Elapsed - seen >= ReasonRepeatsAfter;
        miss.LastSeen[reason] = snapshot.Elapsed;
        if (!isNews)
        {
            return;
        }

        double target = jobClass.TargetWait.GetValueOrDefault().TotalSeconds;
        string advice = StatusText.Advice(jobClass, snapshot);
        if (jobClass is { TargetPercentile: { } percentile, RecentWithinTarget: { } share })
        {
            ForPercentile.TargetMissed(_logger, jobClass.Name, 100 * share, target, percentile, reason, advice);
        }
        else
        {
            TargetMissed(_logger, jobClass.Name, jobClass.RecentMeanWait.TotalSeconds, target, reason, advice);
        }
    }

    private void ObserveStarvation(ClassSnapshot jobClass, DispatcherSnapshot snapshot)
    {
        if (jobClass.StarvedFor is { } starved)
        {
            if (_starved.Add(jobClass.Name))
            {
                ClassStarved(_logger, jobClass.Name, starved.TotalSeconds, jobClass.Waiting, StatusText.Advice(jobClass, snapshot));
            }
        }
        else if (_starved.Remove(jobClass.Name))
        {
            StarvationEnded(_logger, jobClass.Name);
        }
    }

    private sealed record Miss(TimeSpan Since, Dictionary<MissReason, TimeSpan> LastSeen);

    // The same event in other words, so that one filter finds every miss. The generator allows an id once in a class.
    private static partial class ForPercentile
    {
        [LoggerMessage(100, LogLevel.Warning,
            "Class {ClassName} is missing its target: {WithinPercent:0.###}% of its recent jobs started within {TargetSeconds:0.######} s, " +
            "against {TargetPercentile}%. {Reason}: {Advice}")]
        public static partial void TargetMissed(
            ILogger logger, string className, double withinPercent, double targetSeconds, double targetPercentile, MissReason reason, string advice);
    }
}
