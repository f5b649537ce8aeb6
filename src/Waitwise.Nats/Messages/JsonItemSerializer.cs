using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using NATS.Client.Core;

namespace Waitwise.Nats.Messages;

/// <summary>JSON through one type's own contract, with all of that contract's options.</summary>
internal sealed class JsonItemSerializer<TItem>(JsonTypeInfo<TItem> json) : INatsSerialize<TItem>, INatsDeserialize<TItem>
{
    public void Serialize(IBufferWriter<byte> bufferWriter, TItem value) => bufferWriter.Write(JsonSerializer.SerializeToUtf8Bytes(value, json));

    public TItem? Deserialize(in ReadOnlySequence<byte> buffer)
    {
        // A body that was mended in an editor and published again may have gained a byte-order mark.
        var body = buffer.IsSingleSegment ? buffer.FirstSpan : buffer.ToArray();
        var mark = Encoding.UTF8.Preamble;
        return JsonSerializer.Deserialize(body.StartsWith(mark) ? body[mark.Length..] : body, json);
    }
}
