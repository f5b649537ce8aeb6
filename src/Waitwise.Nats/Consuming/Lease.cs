using NATS.Client.JetStream;

namespace Waitwise.Nats.Consuming;

/// <summary>This node's hold on one stored job, from its delivery until the broker has been told how it ended.</summary>
internal sealed class Lease(NatsJSMsg<byte[]> message, NatsJSMsgMetadata delivery)
{
    public NatsJSMsg<byte[]> Message => message;

    public NatsJSMsgMetadata Delivery => delivery;

    /// <summary>The timestamp tells apart two jobs with one number, from before and after a stream was made anew.</summary>
    public (ulong Sequence, DateTimeOffset Stored) Key => (delivery.Sequence.Stream, delivery.Timestamp);

    /// <summary>Null until the message has been read.</summary>
    public object? Item { get; set; }

    /// <summary>Null until the job goes to the dispatcher.</summary>
    public DurableTicket? Ticket { get; set; }
}
