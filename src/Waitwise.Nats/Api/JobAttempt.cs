namespace Waitwise.Nats;

/// <summary>Which attempt at a stored job is running.</summary>
/// <param name="Number">The broker's count of deliveries, from 1. It includes any on which a node stopped before the job could run.</param>
/// <param name="IsLast">Whether a failure makes the job a dead letter.</param>
public readonly record struct JobAttempt(int Number, bool IsLast)
{
    private static readonly AsyncLocal<JobAttempt?> Ambient = new();

    /// <summary>The attempt that the calling code is part of, or null outside the handler of a job from the broker.</summary>
    public static JobAttempt? Current
    {
        get => Ambient.Value;
        internal set => Ambient.Value = value;
    }
}
