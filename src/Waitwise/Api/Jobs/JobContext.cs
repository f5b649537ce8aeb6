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

    /// <summary>The key that the job was submitted under, if any.</summary>
    public string? Key { get; init; }

    /// <summary>
    /// Gives up the calling job's worker for good, so that the job may await other jobs or wait for room. Its run time and its
    /// <see cref="JobClassOptions.RunTimeout"/> end here, while its outcome is still the one it ends with. An entered lease is disposed.
    /// </summary>
    /// <returns>False if the calling code held no worker.</returns>
    public static bool ReleaseWorker() => JobScope.Current?.ReleaseWorker() ?? false;
}
