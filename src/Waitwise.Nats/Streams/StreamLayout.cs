using NATS.Client.JetStream.Models;
using Waitwise.Configuration;

namespace Waitwise.Nats.Streams;

/// <summary>The streams and consumers as Waitwise creates them, and what it requires of ones that already exist.</summary>
internal sealed class StreamLayout(StreamNames names, JetStreamOptions options)
{
    private const int Unlimited = -1;

    // Each node parks one request for each class, and the server's default of 512 would cap the fleet there.
    private const int MostNodes = 16_384;

    // Older servers can misjudge whether a message fits under a byte limit, take it, and drop the oldest to make room.
    private static readonly Version SafeByteLimit = new(2, 11);

    public StreamConfig Jobs => new(names.Jobs, [names.AllJobs])
    {
        Description = "Waitwise jobs",
        Retention = StreamConfigRetention.Workqueue,
        Storage = StreamConfigStorage.File,
        Discard = StreamConfigDiscard.New,
        DiscardNewPerSubject = true,
        MaxMsgsPerSubject = options.MaxJobsPerClass,
        NumReplicas = options.Replicas,
        DuplicateWindow = options.DeduplicationWindow,
    };

    public StreamConfig DeadLetters => new(names.DeadLetters, [names.AllDeadLetters])
    {
        Description = "Waitwise dead letters",
        Storage = StreamConfigStorage.File,
        Discard = StreamConfigDiscard.New,
        NumReplicas = options.Replicas,
    };

    public ConsumerConfig Consumer(string className) => new(StreamNames.Token(className))
    {
        FilterSubject = names.JobSubject(className),
        AckPolicy = ConsumerConfigAckPolicy.Explicit,
        DeliverPolicy = ConsumerConfigDeliverPolicy.All,
        AckWait = options.AckWait,
        MaxWaiting = MostNodes,

        // The server would leave an exhausted job in the stream for good, so nodes count the attempts.
        MaxDeliver = Unlimited,

        // A job that pauses between attempts is pending too, so with a limit enough failing jobs would block the class.
        MaxAckPending = Unlimited,
    };

    public void CheckJobs(StreamConfig found, string? serverVersion) => Require(
        $"Stream {Spelling.Quote(names.Jobs)}",
        (found.Subjects?.Contains(names.AllJobs) == true, $"take the subject {names.AllJobs}"),
        (found.Retention == StreamConfigRetention.Workqueue, "have work-queue retention"),
        (found.Discard == StreamConfigDiscard.New, "discard new messages, not old ones"),
        (found.MaxMsgsPerSubject <= 0 || found.DiscardNewPerSubject, "discard new messages per subject"),
        (found.MaxAge <= TimeSpan.Zero, "have no maximum age"),
        (found.MaxBytes <= 0 || (Version.TryParse(serverVersion?.Split('-')[0], out var version) && version >= SafeByteLimit), $"have no byte limit on a server older than {SafeByteLimit}"));

    /// <summary>How long dead letters are kept is the operator's choice.</summary>
    public void CheckDeadLetters(StreamConfig found) => Require(
        $"Stream {Spelling.Quote(names.DeadLetters)}",
        (found.Subjects?.Contains(names.AllDeadLetters) == true, $"take the subject {names.AllDeadLetters}"));

    public void CheckConsumer(string className, ConsumerConfig found) => Require(
        $"Consumer {Spelling.Quote(StreamNames.Token(className))} of stream {Spelling.Quote(names.Jobs)}",
        (found.FilterSubject == names.JobSubject(className), $"filter on {names.JobSubject(className)}"),
        (string.IsNullOrEmpty(found.DeliverSubject), "be a pull consumer"),
        (found.MaxDeliver <= 0, "have no limit on deliveries"),
        (found.Backoff is not { Count: > 0 }, "have no back-off of its own"),
        (!found.HeadersOnly, "deliver whole messages"));

    /// <summary>The options that an existing stream and consumer do not follow.</summary>
    public string Differences(StreamConfig stream, ConsumerConfig consumer)
    {
        (string Key, bool IsSame)[] settings =
        [
            (nameof(options.AckWait), consumer.AckWait == options.AckWait),
            (nameof(options.Replicas), stream.NumReplicas == options.Replicas),
            (nameof(options.MaxJobsPerClass), stream.MaxMsgsPerSubject == options.MaxJobsPerClass),
            (nameof(options.DeduplicationWindow), stream.DuplicateWindow == options.DeduplicationWindow),
        ];
        return string.Join(", ", settings.Where(setting => !setting.IsSame).Select(setting => setting.Key));
    }

    private static void Require(string subject, params (bool IsMet, string Need)[] needs)
    {
        if (string.Join("; ", needs.Where(need => !need.IsMet).Select(need => need.Need)) is { Length: > 0 } unmet)
        {
            throw new InvalidOperationException($"{subject} already exists, and could lose or strand jobs as it is. It must: {unmet}.");
        }
    }
}
