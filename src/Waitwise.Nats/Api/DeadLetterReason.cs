namespace Waitwise.Nats;

/// <summary>Why a job was given up. The names are stored in dead letters.</summary>
public enum DeadLetterReason
{
    /// <summary>Its handler threw on the last attempt, or threw a <see cref="PermanentFailureException"/>.</summary>
    Failed,

    /// <summary>No node that received it could read it.</summary>
    Unreadable,

    /// <summary>It waited for its class's MaxWait.</summary>
    Expired,

    /// <summary>It was delivered again and again with no result, as a job that ends its process would be.</summary>
    Abandoned,
}
