using Waitwise.Dispatching;

namespace Waitwise;

/// <summary>What a running job can know about itself.</summary>
/// <param name="ClassName">The job's class.</param>
/// <param name="Level">The power level in force when it started.</param>
/// <param name="Wait">How long it waited.</param>
public readonly record struct JobContext(string ClassName, PowerLevel Level, TimeSpan Wait)
{
    /// <summary>The job that the calling code is part of, or null outside a job.</summary>
    public static JobContext? Current => JobScope.Current?.Describe();
}
