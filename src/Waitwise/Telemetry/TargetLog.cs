using Microsoft.Extensions.Logging;
using Waitwise.Dispatching;

namespace Waitwise.Telemetry;

/// <summary>Logs when a class starts to miss its target, misses it for a new reason, or stops. Its event ids run from 100 to 199.</summary>
internal sealed partial class TargetLog(ILoggerFactory loggers) : IDispatcherObserver
{
    private readonly ILogger _logger = loggers.CreateLogger(TelemetryNames.Source);
    private readonly Dictionary<string, (MissReason Reason, TimeSpan Since)> _misses = [];

    public void Observe(DispatcherSnapshot snapshot)
    {
        foreach (var jobClass in snapshot.Classes)
        {
            bool wasMissing = _misses.TryGetValue(jobClass.Name, out var miss);
            if (jobClass is { Status: TargetStatus.Missed, TargetWait: { } target })
            {
                if (!wasMissing || miss.Reason != jobClass.MissReason)
                {
                    _misses[jobClass.Name] = (jobClass.MissReason, wasMissing ? miss.Since : snapshot.Elapsed);
                    TargetMissed(_logger, jobClass.Name, jobClass.RecentMeanWait.TotalSeconds, target.TotalSeconds, jobClass.MissReason, MissAdvice.For(jobClass.MissReason));
                }
            }
            else if (_misses.Remove(jobClass.Name))
            {
                TargetRecovered(_logger, jobClass.Name, (snapshot.Elapsed - miss.Since).TotalSeconds, jobClass.RecentMeanWait.TotalSeconds);
            }
        }
    }

    [LoggerMessage(100, LogLevel.Warning, "Class {ClassName} is missing its target: its recent mean wait is {WaitSeconds:0.######} s against {TargetSeconds:0.######} s. {Reason}: {Advice}")]
    private static partial void TargetMissed(ILogger logger, string className, double waitSeconds, double targetSeconds, MissReason reason, string advice);

    [LoggerMessage(101, LogLevel.Information, "Class {ClassName} has stopped missing its target after {MissSeconds:0} s: its recent mean wait is {WaitSeconds:0.######} s.")]
    private static partial void TargetRecovered(ILogger logger, string className, double missSeconds, double waitSeconds);
}
