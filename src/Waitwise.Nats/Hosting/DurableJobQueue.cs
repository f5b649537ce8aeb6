using System.Buffers;
using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;
using Waitwise.Dispatching;
using Waitwise.Hosting;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Hosting;

internal sealed class DurableJobQueue<TItem>(IServiceProvider parts, string typeName, INatsSerialize<TItem> serializer) : IDurableJobQueue<TItem>
{
    private const int LongestId = 200;

    private readonly BrokerPort _port = parts.GetRequiredService<BrokerPort>();
    private readonly JobStreams _streams = parts.GetRequiredService<JobStreams>();
    private readonly ItemRouter<TItem> _router = new(parts);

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

        var (className, key) = _router.Route(item);
        string subject = _streams.Names.JobSubject(_port.CheckClass(className));
        var headers = MessageFormat.JobHeaders(typeName, deduplicationId, BrokerPort.CheckKey(key), Activity.Current);
        var body = new ArrayBufferWriter<byte>();
        serializer.Serialize(body, item);
        return _streams.StoreJobAsync(subject, headers, body.WrittenMemory, MessageFormat.DeadLetterRoom, cancellationToken);
    }
}
