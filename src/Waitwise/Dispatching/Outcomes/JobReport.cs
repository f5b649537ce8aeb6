namespace Waitwise.Dispatching;

/// <summary>The facts about an accepted job that has ended. Times are seconds on the <see cref="DispatchClock"/>.</summary>
/// <param name="Job">The job.</param>
/// <param name="ClassName">Its class.</param>
/// <param name="Outcome">How it ended.</param>
/// <param name="Arrival">When it arrived.</param>
/// <param name="Wait">How long it waited.</param>
/// <param name="RunTime">How long it ran, or null if it never started.</param>
/// <param name="Size">Its run time at speed 1.</param>
internal readonly record struct JobReport(Job Job, string ClassName, JobOutcome Outcome, double Arrival, double Wait, double? RunTime, double Size)
{
    public string? Key { get; init; }
}
