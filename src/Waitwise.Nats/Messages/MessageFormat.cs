using System.Diagnostics;
using System.Globalization;
using System.Text;
using NATS.Client.Core;
using NATS.Client.JetStream;
using Waitwise.Configuration;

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
    private const string IdHeader = "Nats-Msg-Id";

    public static NatsHeaders JobHeaders(string typeName, string? deduplicationId, Activity? submitter)
    {
        var headers = new NatsHeaders { [VersionHeader] = Version, [TypeHeader] = typeName };
        if (deduplicationId is not null)
        {
            headers[IdHeader] = $"{typeName}:{Escape(deduplicationId, int.MaxValue, keepSpaces: false)}";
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
        return types.GetValueOrDefault(name) is { HasHandler: true } type
            ? type
            : throw new InvalidDataException($"This node has no handler for items of type {Spelling.Quote(name)}. It needs AddItem and AddHandler for them, or ConsumedClasses without their class.");
    }

    public static ActivityContext? ReadOrigin(NatsHeaders? headers) =>
        ActivityContext.TryParse(Find(headers, TraceParentHeader), Find(headers, TraceStateHeader), isRemote: true, out var origin) ? origin : null;

    public static NatsHeaders DeadLetterHeaders(NatsHeaders? original, NatsJSMsgMetadata delivery, DeadLetterReason reason, Exception error)
    {
        // The server would act on its own headers a second time.
        var headers = new NatsHeaders();
        foreach (var (key, value) in original?.Where(header => !header.Key.StartsWith("Nats-", StringComparison.OrdinalIgnoreCase)) ?? [])
        {
            headers[key] = value;
        }

        // A node that dies between storing the letter and acknowledging the job leaves one letter, not two.
        headers[IdHeader] = string.Create(CultureInfo.InvariantCulture, $"{delivery.Sequence.Stream}-{delivery.Timestamp.ToUnixTimeMilliseconds()}");
        headers["Waitwise-Reason"] = reason.ToString();
        headers["Waitwise-Error"] = Escape($"{error.GetType().FullName}: {error.Message}", LongestError, keepSpaces: true);
        headers["Waitwise-Deliveries"] = delivery.NumDelivered.ToString(CultureInfo.InvariantCulture);
        headers["Waitwise-Stored"] = delivery.Timestamp.UtcDateTime.ToString("O", CultureInfo.InvariantCulture);
        return headers;
    }

    private static string? Find(NatsHeaders? headers, string key) => headers is not null && headers.TryGetLastValue(key, out string? value) ? value : null;

    // A header is one line of ASCII that loses its outer spaces. Left to the client, texts that differ would become equal.
    private static string Escape(string text, int longest, bool keepSpaces)
    {
        var escaped = new StringBuilder();
        for (int i = 0; i < text.Length && escaped.Length < longest; i++)
        {
            char c = text[i];
            _ = c is > ' ' and <= '~' and not '\\' || (c == ' ' && keepSpaces) ? escaped.Append(c) : escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
        }

        return escaped.ToString();
    }
}
