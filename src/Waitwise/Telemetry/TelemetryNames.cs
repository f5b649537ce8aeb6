namespace Waitwise.Telemetry;

/// <summary>The names that listeners see. They are spelled out, so that renaming a member of an enum cannot break a dashboard.</summary>
internal static class TelemetryNames
{
    /// <summary>The name of the meter, the activity source and the log category.</summary>
    public const string Source = "Waitwise";

    public const string Dispatcher = "waitwise.dispatcher";
    public const string Class = "waitwise.class";
    public const string Outcome = "waitwise.outcome";
    public const string Reason = "waitwise.reason";
    public const string Level = "waitwise.level";
    public const string State = "waitwise.state";
    public const string Component = "waitwise.component";
    public const string EnergySource = "waitwise.energy.source";

    /// <summary>Both a histogram and a span attribute.</summary>
    public const string Wait = "waitwise.job.wait";

    public static string Of(JobOutcome outcome) => outcome switch
    {
        JobOutcome.Completed => "completed",
        JobOutcome.Failed => "failed",
        JobOutcome.Cancelled => "cancelled",
        JobOutcome.Expired => "expired",
        JobOutcome.HandedBack => "handed_back",
        _ => throw new ArgumentOutOfRangeException(nameof(outcome)),
    };

    public static string Of(MissReason reason) => reason switch
    {
        MissReason.None => "none",
        MissReason.Overload => "overload",
        MissReason.Conflict => "conflict",
        MissReason.Blocking => "blocking",
        MissReason.Budget => "budget",
        MissReason.KeyFlood => "key_flood",
        _ => throw new ArgumentOutOfRangeException(nameof(reason)),
    };

    public static string Of(DispatcherState state) => state switch
    {
        DispatcherState.NotStarted => "not_started",
        DispatcherState.Running => "running",
        DispatcherState.Draining => "draining",
        DispatcherState.Stopped => "stopped",
        _ => throw new ArgumentOutOfRangeException(nameof(state)),
    };
}
