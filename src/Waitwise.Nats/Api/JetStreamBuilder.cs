using System.Text.Json.Serialization.Metadata;
using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;
using Waitwise.Configuration;
using Waitwise.Hosting;
using Waitwise.Nats.Hosting;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats;

/// <summary>Says which types of item go through the broker.</summary>
public sealed class JetStreamBuilder
{
    private readonly WaitwiseBuilder _dispatcher;
    private readonly Dictionary<string, Type> _types = [];

    internal JetStreamBuilder(WaitwiseBuilder dispatcher) => _dispatcher = dispatcher;

    /// <summary>
    /// Stores items of a type as JSON, and makes their <see cref="IJobQueue{TItem}"/> an <see cref="IDurableJobQueue{TItem}"/>.
    /// A process that submits them needs their classifier, and one that runs them needs their handler.
    /// </summary>
    /// <typeparam name="TItem">The type of item.</typeparam>
    /// <param name="name">What stored messages call the type, so it must not change: 1 to 64 ASCII letters, digits, hyphens or underscores.</param>
    /// <param name="json">The type's entry in a source-generated <see cref="System.Text.Json.Serialization.JsonSerializerContext"/>.</param>
    /// <returns>This builder.</returns>
    public JetStreamBuilder AddItem<TItem>(string name, JsonTypeInfo<TItem> json)
    {
        ArgumentNullException.ThrowIfNull(json);
        var serializer = new JsonItemSerializer<TItem>(json);
        return AddItem(name, serializer, serializer);
    }

    /// <summary>Stores items of a type in a format of your own, and is otherwise like <see cref="AddItem{TItem}(string, JsonTypeInfo{TItem})"/>.</summary>
    /// <typeparam name="TItem">The type of item.</typeparam>
    /// <param name="name">What stored messages call the type, so it must not change: 1 to 64 ASCII letters, digits, hyphens or underscores.</param>
    /// <param name="serializer">Writes an item. It may be called from several threads at once.</param>
    /// <param name="deserializer">Reads an item, and throws or returns null if it cannot. It may be called from several threads at once.</param>
    /// <returns>This builder.</returns>
    public JetStreamBuilder AddItem<TItem>(string name, INatsSerialize<TItem> serializer, INatsDeserialize<TItem> deserializer)
    {
        StreamNames.ThrowIfNotPlain(name);
        ArgumentNullException.ThrowIfNull(serializer);
        ArgumentNullException.ThrowIfNull(deserializer);
        if (_types.ContainsValue(typeof(TItem)) || !_types.TryAdd(name, typeof(TItem)))
        {
            var taken = _types.First(type => type.Key == name || type.Value == typeof(TItem));
            throw new ArgumentException(
                $"{taken.Value.Name} is already stored as {Spelling.Quote(taken.Key)}. Each type needs one name of its own.", nameof(name));
        }

        var parts = _dispatcher.Parts;
        parts.Add<ItemType>(services => new ItemType<TItem>(name, deserializer, services.GetService<HandlerRunner<TItem>>()));
        parts.Add<IDurableJobQueue<TItem>>(services => new DurableJobQueue<TItem>(services, name, serializer));

        // The last registration is the one that is resolved, and a handler that is added later leaves it alone.
        parts.Add<IJobQueue<TItem>>(services => services.GetRequiredService<IDurableJobQueue<TItem>>());
        return this;
    }
}
