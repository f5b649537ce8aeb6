using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Connecting;

/// <summary>JetStream's error codes, and what each kind of error means for the caller.</summary>
internal static class BrokerErrors
{
    public const int ConsumerNotFound = 10014;
    public const int MessageNotFound = 10037;
    public const int StreamNotFound = 10059;
    public const int ByteLimitRequired = 10113;

    private const int AccountLimitReached = 10002;
    private const int ClusterUnavailable = 10008;
    private const int NotLeader = 10009;
    private const int ServerLimitReached = 10023;
    private const int SequenceMismatch = 10063;
    private const int StoreFailed = 10077;
    private const int StreamOffline = 10118;
    private const int ConsumerOffline = 10119;
    private const int DuplicateInProgress = 10158;
    private const int TooManyRequests = 10167;
    private const int Unavailable = 503;

    public static bool Has(this Exception exception, int code) => exception is NatsJSApiException refusal && refusal.Error.ErrCode == code;

    /// <summary>Whether an election or a reconnection would explain the error, so that asking again may succeed.</summary>
    public static bool IsPassing(this Exception exception) => exception switch
    {
        NatsJSApiException refusal => IsPassing(refusal.Error),
        NatsJSApiNoResponseException or NatsJSPublishNoResponseException or NatsNoReplyException or NatsNoRespondersException => true,
        NatsTimeoutException or OperationCanceledException or NotReadyException => true,
        _ => false,
    };

    // A full stream and a failing disk share one code.
    public static bool IsFull(this ApiError error) => error.ErrCode is AccountLimitReached or ServerLimitReached
        || (error.ErrCode == StoreFailed && error.Description?.StartsWith("maximum", StringComparison.Ordinal) == true);

    // A leader that cannot replicate a message gives a status and no code.
    private static bool IsPassing(ApiError error) => error is { Code: Unavailable, ErrCode: 0 }
        || error.ErrCode is ClusterUnavailable or NotLeader or SequenceMismatch or StreamOffline or ConsumerOffline or DuplicateInProgress or TooManyRequests;

    /// <summary>The broker has neither done what was asked nor refused it.</summary>
    public sealed class NotReadyException(string message) : NatsJSException(message);

    public sealed class NoPermissionException(string subject) : NatsJSException($"The connection has no permission to publish to {subject}.");
}
