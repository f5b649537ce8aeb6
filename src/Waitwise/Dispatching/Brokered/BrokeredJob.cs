using System.Diagnostics;

namespace Waitwise.Dispatching;

/// <summary>A job that a broker stores. Its owner hears how it ended, and the host's callbacks do not.</summary>
internal abstract class BrokeredJob
{
    /// <summary>When the job reached the broker, on <see cref="BrokerPort.Now"/>.</summary>
    public required double Arrival { get; init; }

    /// <summary>A key that has passed <see cref="BrokerPort.CheckKey"/>.</summary>
    public string? Key { get; init; }

    /// <summary>The submitter's trace.</summary>
    public ActivityContext? Origin { get; init; }

    public abstract ValueTask RunAsync(CancellationToken cancellationToken);

    /// <summary>Called once. It must be brief and must not throw: it may run on a worker.</summary>
    /// <param name="outcome">How the job ended. One that was withdrawn is cancelled, and one that a stopping dispatcher refused is handed back.</param>
    /// <param name="exception">The cause, unless the job completed.</param>
    public abstract void Ended(JobOutcome outcome, Exception? exception);
}
