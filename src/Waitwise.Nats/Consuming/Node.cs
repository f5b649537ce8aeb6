using System.Collections.Frozen;
using Microsoft.Extensions.Logging;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Consuming;

/// <summary>What the feeds of one process share.</summary>
internal sealed record Node(
    BrokerPort Port, JobStreams Streams, FrozenDictionary<string, ItemType> Types, JetStreamOptions Options, Action<JobFailure>? OnJobFailed)
{
    public RetrySchedule Retries { get; } = new(Options.MaxAttempts, Options.RetryDelay, Options.MaxRetryDelay);

    public BrokerLink Link => Streams.Link;

    public double Now => Port.Now;

    public void Log(Action<ILogger> write) => Port.Log(write);
}
