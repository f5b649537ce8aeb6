namespace Waitwise.Nats;

/// <summary>A job that was given up, as the dead-letter stream holds it.</summary>
public sealed class DeadLetter
{
    /// <summary>Its number in the dead-letter stream, by which it is replayed or deleted.</summary>
    public long Sequence { get; init; }

    /// <summary>The job's class. One that this process does not have is spelled as in its subject.</summary>
    public string ClassName { get; init; } = "";

    /// <summary>The name that was given to <c>AddItem</c>, or null for a message that was no job.</summary>
    public string? ItemType { get; init; }

    /// <summary>The job's key, or null.</summary>
    public string? Key { get; init; }

    /// <summary>The serialized item.</summary>
    public ReadOnlyMemory<byte> Body { get; init; }

    /// <summary>Why the job was given up.</summary>
    public DeadLetterReason Reason { get; init; }

    /// <summary>The exception's type and message, cut at about 1 KiB. It may hold any characters.</summary>
    public string Error { get; init; } = "";

    /// <summary>How often the job was delivered.</summary>
    public int Deliveries { get; init; }

    /// <summary>When the broker stored the job.</summary>
    public DateTimeOffset SubmittedAt { get; init; }

    /// <summary>When the broker stored the dead letter.</summary>
    public DateTimeOffset GivenUpAt { get; init; }
}
