using NATS.Client.JetStream.Models;
using Waitwise.Configuration;

namespace Waitwise.Nats.Streams;

/// <summary>The streams and consumers as Waitwise creates them, and what it requires of ones that already exist.</summary>
internal sealed class StreamLayout(StreamNames names, JetStreamOptions options)
{
    private const int Unlimited = -1;

    // Each node parks one request for each class, and the server's default of 512 would cap the fleet there.
    private const int MostNodes = 16_384;

    public StreamConfig Jobs => StreamSafety.WithClassLimit(
        new(names.Jobs, [names.AllJobs])
        {
            Retention = StreamConfigRetention.Workqueue,
            Storage = StreamConfigStorage.File,
            Discard = StreamConfigDiscard.New,
            MaxBytes = options.MaxBytes ?? Unlimited,
            NumReplicas = options.Replicas,
            DuplicateWindow = options.DeduplicationWindow,
        },
        options.MaxJobsPerClass);

    public StreamConfig DeadLetters => new(names.DeadLetters, [names.AllDeadLetters])
    {
        Description = "Waitwise dead letters",
        Storage = StreamConfigStorage.File,
        Discard = StreamConfigDiscard.New,
        MaxBytes = DeadLetterLimits.Bytes ?? Unlimited,
        NumReplicas = options.Replicas,
    };

    public RoomLimits JobLimits => new(options.MaxJobsPerClass, options.MaxBytes);

    public RoomLimits DeadLetterLimits => new(JobsPerClass: null, options.MaxDeadLetterBytes ?? options.MaxBytes);

    public ConsumerConfig Consumer(string className) => new(StreamNames.Token(className))
    {
        FilterSubject = names.JobSubject(className),
        AckPolicy = ConsumerConfigAckPolicy.Explicit,
        DeliverPolicy = ConsumerConfigDeliverPolicy.All,
        AckWait = options.AckWait,

        // Before 2.10 a request to create a consumer updates one that exists, unless it differs in a setting
        // that cannot change. This is such a setting, so of nodes that race, all but the first are refused.
        MaxWaiting = MostNodes + Random.Shared.Next(1, MostNodes),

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
        (!found.NoAck, "confirm what it stores"),
        (found.MaxBytes <= 0 || options.MaxBytes is not null || StreamSafety.HasSafeTotals(found, serverVersion),
            $"have no byte limit on a server older than {StreamSafety.SafeTotals}, unless every process sets {nameof(options.MaxBytes)}"));

    /// <summary>How long dead letters are kept is the operator's choice.</summary>
    public void CheckDeadLetters(StreamConfig found) => Require(
        $"Stream {Spelling.Quote(names.DeadLetters)}",
        (found.Subjects?.Contains(names.AllDeadLetters) == true, $"take the subject {names.AllDeadLetters}"),
        (found.Retention != StreamConfigRetention.Interest, "keep messages that no consumer is interested in"),
        (!found.NoAck, "confirm what it stores"));

    public void CheckConsumer(string className, ConsumerConfig found) => Require(
        $"Consumer {Spelling.Quote(StreamNames.Token(className))} of stream {Spelling.Quote(names.Jobs)}",
        (found.FilterSubject == names.JobSubject(className), $"filter on {names.JobSubject(className)}"),
        (string.IsNullOrEmpty(found.DeliverSubject), "be a pull consumer"),
        (found.MaxDeliver <= 0, "have no limit on deliveries"),
        (found.Backoff is not { Count: > 0 }, "have no back-off of its own"),
        (found.AckPolicy == ConsumerConfigAckPolicy.Explicit, "acknowledge each message explicitly"),
        (!found.HeadersOnly, "deliver whole messages"));

    /// <summary>The options that an existing stream and consumer do not follow.</summary>
    public string Differences(StreamConfig stream, ConsumerConfig consumer)
    {
        (string Key, bool IsSame)[] settings =
        [
            (nameof(options.AckWait), consumer.AckWait == options.AckWait),
            (nameof(options.Replicas), stream.NumReplicas == options.Replicas),
            (nameof(options.MaxJobsPerClass), StreamSafety.ClassLimit(stream, options.MaxJobsPerClass) == options.MaxJobsPerClass),
            (nameof(options.MaxBytes), options.MaxBytes is null || stream.MaxBytes <= 0 || stream.MaxBytes == options.MaxBytes),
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
