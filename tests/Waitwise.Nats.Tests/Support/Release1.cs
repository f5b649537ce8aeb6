using System.Text;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests.Support;

/// <summary>What release 1.0 put on a broker and asked of it. It is written out here, so that no change to the product can change it.</summary>
internal static class Release1
{
    public static readonly TimeSpan AckWait = TimeSpan.FromSeconds(3);

    public static StreamConfig Jobs(int replicas, long limit) => new("post", ["post.jobs.*"])
    {
        Description = "Waitwise jobs",
        Retention = StreamConfigRetention.Workqueue,
        Storage = StreamConfigStorage.File,
        Discard = StreamConfigDiscard.New,
        DiscardNewPerSubject = true,
        MaxMsgsPerSubject = limit,
        NumReplicas = replicas,
        DuplicateWindow = TimeSpan.FromMinutes(2),
    };

    /// <summary>Makes both streams and the consumer of class "fast", and stores parcels there, numbered from 0.</summary>
    public static async Task LayOutAsync(INatsJSContext broker, int replicas, long limit, int jobs)
    {
        await broker.CreateStreamAsync(Jobs(replicas, limit));
        await broker.CreateStreamAsync(new("post-dead", ["post.dead.*"])
        {
            Description = "Waitwise dead letters",
            Discard = StreamConfigDiscard.New,
            NumReplicas = replicas,
        });
        await broker.CreateOrUpdateConsumerAsync("post", new("fast")
        {
            FilterSubject = "post.jobs.fast",
            AckWait = AckWait,
            MaxWaiting = 16_384,
            MaxDeliver = -1,
            MaxAckPending = -1,
        });
        for (int id = 0; id < jobs; id++)
        {
            var headers = new NatsHeaders { ["Waitwise-Version"] = "1", ["Waitwise-Type"] = "parcel" };
            byte[] body = Encoding.UTF8.GetBytes($$"""{"Id":{{id}},"Class":"fast"}""");
            (await broker.PublishAsync("post.jobs.fast", body, opts: new() { RetryAttempts = 40 }, headers: headers)).EnsureSuccess();
        }
    }

    /// <summary>Whether a node that has not been upgraded would still use the stream and the consumer.</summary>
    public static bool Accepts(StreamConfig stream, ConsumerConfig consumer) =>
        stream is { Retention: StreamConfigRetention.Workqueue, Discard: StreamConfigDiscard.New, MaxBytes: <= 0, MaxAge.Ticks: <= 0 }
        && stream.Subjects!.Contains("post.jobs.*")
        && (stream.MaxMsgsPerSubject <= 0 || stream.DiscardNewPerSubject)
        && consumer is { FilterSubject: "post.jobs.fast", DeliverSubject: null or "", MaxDeliver: <= 0, Backoff: null or { Count: 0 }, HeadersOnly: false };

    public static string Remedy(int limit) =>
        $"set max_msgs_per_subject to -1, discard_new_per_subject to false and description to \"Waitwise jobs; MaxJobsPerClass={limit}\"";
}
