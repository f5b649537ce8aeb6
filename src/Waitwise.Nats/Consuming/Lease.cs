using NATS.Client.Core;
using NATS.Client.JetStream;

namespace Waitwise.Nats.Consuming;

/// <summary>This node's hold on one stored job, from its delivery until the broker has been told how it ended.</summary>
internal sealed class Lease(NatsMsg<byte[]> message, NatsJSMsgMetadata delivery, DateTimeOffset? streamCreated)
{
    public NatsHeaders? Headers => message.Headers;

    public byte[] Body => message.Data ?? [];

    public NatsJSMsgMetadata Delivery => delivery;

    public Receipt Receipt { get; } = new(new StoredId(delivery.Sequence.Stream, delivery.Timestamp), message.ReplyTo!, streamCreated);

    public StoredId Id => Receipt.Id;

    /// <summary>Null until the message has been read.</summary>
    public object? Item { get; set; }

    /// <summary>Null until the message has been read, and for a job with no key.</summary>
    public string? Key { get; set; }
}

/// <summary>Names a stored job. The timestamp tells apart two with one number, from before and after a stream was made anew.</summary>
internal readonly record struct StoredId(ulong Sequence, DateTimeOffset Stored);

/// <summary>All that it takes to speak to the broker about one delivery.</summary>
/// <param name="Id">The job.</param>
/// <param name="Subject">Where its acknowledgements go.</param>
/// <param name="StreamCreated">When the stream was made, as far as the node knew at the delivery.</param>
internal readonly record struct Receipt(StoredId Id, string Subject, DateTimeOffset? StreamCreated);
