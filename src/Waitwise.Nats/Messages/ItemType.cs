using System.Buffers;
using NATS.Client.Core;
using Waitwise.Configuration;
using Waitwise.Hosting;

namespace Waitwise.Nats.Messages;

/// <summary>A type that the host registered. A message can only choose among these: no type is ever loaded by its name.</summary>
internal abstract class ItemType(string name)
{
    public string Name => name;

    public abstract bool HasHandler { get; }

    /// <summary>Runs users' code, and so may throw anything.</summary>
    public abstract object Read(byte[] body);

    public abstract ValueTask HandleAsync(object item, CancellationToken cancellationToken);
}

/// <inheritdoc/>
internal sealed class ItemType<TItem>(string name, INatsDeserialize<TItem> deserializer, HandlerRunner<TItem>? handler) : ItemType(name)
{
    public override bool HasHandler => handler is not null;

    public override object Read(byte[] body) =>
        deserializer.Deserialize(new ReadOnlySequence<byte>(body))
        ?? throw new InvalidDataException($"The body holds null in place of an item of type {Spelling.Quote(Name)}.");

    public override ValueTask HandleAsync(object item, CancellationToken cancellationToken) => handler!.RunAsync((TItem)item, cancellationToken);
}
