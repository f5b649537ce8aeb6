using System.Buffers;
using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;
using Waitwise.Dispatching;
using Waitwise.Hosting;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Hosting;

internal sealed class DurableJobQueue<TItem>(IServiceProvider services, string typeName, INatsSerialize<TItem> serializer) : IDurableJobQueue<TItem>
{
    private const int LongestId = 200;

    private readonly LiveDispatcher _dispatcher = services.GetRequiredService<LiveDispatcher>();
    private readonly JobStreams _streams = services.GetRequiredService<JobStreams>();
    private readonly IJobClassifier<TItem> _classifier = Classification.Require<TItem>(services);

    public async ValueTask EnqueueAsync(TItem item, CancellationToken cancellationToken = default) =>
        await StoreAsync(item, deduplicationId: null, cancellationToken).ConfigureAwait(false);

    public ValueTask<bool> EnqueueAsync(TItem item, string deduplicationId, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(deduplicationId);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(deduplicationId.Length, LongestId);
        return StoreAsync(item, deduplicationId, cancellationToken);
    }

    private ValueTask<bool> StoreAsync(TItem item, string? deduplicationId, CancellationToken cancellationToken)
    {
        if (item is null)
        {
            throw new ArgumentNullException(nameof(item));
        }

        var lane = _dispatcher.GetLane(Classification.ClassOf(_classifier, item));
        var body = new ArrayBufferWriter<byte>();
        serializer.Serialize(body, item);
        return _streams.StoreJobAsync(lane.Name, MessageFormat.JobHeaders(typeName, deduplicationId, Activity.Current), body.WrittenMemory, cancellationToken);
    }
}
