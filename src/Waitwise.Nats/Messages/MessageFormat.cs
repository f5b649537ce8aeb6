using System.Diagnostics;
using System.Globalization;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Configuration;
using Waitwise.Dispatching;

namespace Waitwise.Nats.Messages;

/// <summary>The stored form of a job and of a dead letter: the serialized item as the body, and everything else in headers.</summary>
/// <remarks>A reader ignores headers that it does not know, so adding one needs no new version.</remarks>
internal static class MessageFormat
{
    /// <summary>The bytes that a job must leave free in a message, so that its dead letter fits in one too.</summary>
    public const int DeadLetterRoom = 2048;

    private const string Version = "1";
    private const int LongestError = 1024;

    private const string VersionHeader = "Waitwise-Version";
    private const string TypeHeader = "Waitwise-Type";
    private const string TraceParentHeader = "traceparent";
    private const string TraceStateHeader = "tracestate";
    private const string KeyHeader = "Waitwise-Key";
    private const string IdHeader = "Nats-Msg-Id";
    private const string ReasonHeader = "Waitwise-Reason";
    private const string ErrorHeader = "Waitwise-Error";
    private const string DeliveriesHeader = "Waitwise-Deliveries";
    private const string StoredHeader = "Waitwise-Stored";

    public static NatsHeaders JobHeaders(string typeName, string? deduplicationId, string? key, Activity? submitter)
    {
        // Every job has an id, so that sending it again is safe. One that is made up has no colon, and so cannot equal a caller's.
        // It precedes all users' text, since older servers look only at the first place where a header's name occurs.
        var headers = new NatsHeaders
        {
            [VersionHeader] = Version,
            [TypeHeader] = typeName,
            [IdHeader] = deduplicationId is null ? Guid.NewGuid().ToString("N") : $"{typeName}:{HeaderText.Escape(deduplicationId)}",
        };
        if (key is not null)
        {
            headers[KeyHeader] = HeaderText.Escape(key);
        }

        if (submitter is { IdFormat: ActivityIdFormat.W3C, Id: { } parent })
        {
            headers[TraceParentHeader] = parent;

            // It comes from the submitter's own callers. A valid one is printable ASCII, and 512 characters must be passed on.
            if (submitter.TraceStateString is { Length: > 0 and <= 512 } state && !state.AsSpan().ContainsAnyExceptInRange(' ', '~'))
            {
                headers[TraceStateHeader] = state;
            }
        }

        return headers;
    }

    /// <summary>Whether the message claims to be a job. If it does not, no node of any version could read it.</summary>
    public static bool IsJob(NatsHeaders? headers) => Find(headers, VersionHeader) is not null;

    /// <exception cref="InvalidDataException">This process cannot run the message.</exception>
    public static ItemType ReadType(NatsHeaders? headers, IReadOnlyDictionary<string, ItemType> types)
    {
        string version = Find(headers, VersionHeader) ?? throw new InvalidDataException($"The message has no {VersionHeader} header, so it is not a job.");
        if (version != Version)
        {
            throw new InvalidDataException($"The message has format version {Spelling.Quote(version)}, and this node reads version {Version}.");
        }

        string name = Find(headers, TypeHeader) ?? throw new InvalidDataException($"The message has no {TypeHeader} header.");
        if (types.GetValueOrDefault(name) is not { HasHandler: true } type)
        {
            throw new InvalidDataException(
                $"This node has no handler for items of type {Spelling.Quote(name)}. " +
                "It needs AddItem and AddHandler for them, or ConsumedClasses without their class.");
        }

        return type;
    }

    /// <exception cref="ArgumentException">No job may have this key.</exception>
    public static string? ReadKey(NatsHeaders? headers) => BrokerPort.CheckKey(HeaderText.Unescape(Find(headers, KeyHeader)));

    public static ActivityContext? ReadOrigin(NatsHeaders? headers) =>
        ActivityContext.TryParse(Find(headers, TraceParentHeader), Find(headers, TraceStateHeader), isRemote: true, out var origin) ? origin : null;

    public static NatsHeaders DeadLetterHeaders(NatsHeaders? original, NatsJSMsgMetadata delivery, DeadLetterReason reason, Exception error)
    {
        // A node that dies between storing the letter and acknowledging the job leaves one letter, not two.
        string id = string.Create(CultureInfo.InvariantCulture, $"{delivery.Sequence.Stream}-{delivery.Timestamp.ToUnixTimeMilliseconds()}");
        var headers = CopyUnder(id, original);
        headers[ReasonHeader] = reason.ToString();
        headers[ErrorHeader] = HeaderText.Escape($"{error.GetType().FullName}: {error.Message}", LongestError, keepSpaces: true);
        headers[DeliveriesHeader] = delivery.NumDelivered.ToString(CultureInfo.InvariantCulture);
        headers[StoredHeader] = delivery.Timestamp.UtcDateTime.ToString("O", CultureInfo.InvariantCulture);
        return headers;
    }

    /// <summary>Operators who replay one letter at the same time make one job.</summary>
    public static NatsHeaders ReplayHeaders(NatsHeaders letter, StoredMessage message) =>
        CopyUnder(string.Create(CultureInfo.InvariantCulture, $"replay-{message.Seq}-{message.Time.ToUnixTimeMilliseconds()}"), letter);

    /// <summary>Anything may have been published to the stream, so what is missing or malformed is left empty.</summary>
    public static DeadLetter ReadDeadLetter(NatsHeaders headers, StoredMessage message, string className) => new()
    {
        Sequence = (long)message.Seq,
        ClassName = className,
        ItemType = Find(headers, TypeHeader),
        Key = HeaderText.Unescape(Find(headers, KeyHeader)),
        Body = message.Data,
        Reason = Enum.TryParse(Find(headers, ReasonHeader), out DeadLetterReason reason) && Enum.IsDefined(reason) ? reason : DeadLetterReason.Unreadable,
        Error = HeaderText.Unescape(Find(headers, ErrorHeader)) ?? "",
        Deliveries = int.TryParse(Find(headers, DeliveriesHeader), NumberStyles.None, CultureInfo.InvariantCulture, out int deliveries) ? deliveries : 0,
        SubmittedAt = DateTimeOffset.TryParse(Find(headers, StoredHeader), CultureInfo.InvariantCulture, out var stored) ? stored : message.Time,
        GivenUpAt = message.Time,
    };

    // The server would act on its own headers a second time, and those of an earlier failure would mislead.
    private static NatsHeaders CopyUnder(string id, NatsHeaders? original)
    {
        var headers = new NatsHeaders { [IdHeader] = id };
        foreach (var (name, value) in original ?? [])
        {
            if (!name.StartsWith("Nats-", StringComparison.OrdinalIgnoreCase) && name is not (ReasonHeader or ErrorHeader or DeliveriesHeader or StoredHeader))
            {
                headers[name] = value;
            }
        }

        return headers;
    }

    private static string? Find(NatsHeaders? headers, string key) => headers is not null && headers.TryGetLastValue(key, out string? value) ? value : null;
}
