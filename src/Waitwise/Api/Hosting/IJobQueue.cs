using System.Diagnostics.CodeAnalysis;

namespace Waitwise;

/// <summary>Takes items for their <see cref="IJobHandler{TItem}"/>, which may be in this process or behind a broker.</summary>
/// <typeparam name="TItem">The type of item.</typeparam>
[SuppressMessage("Naming", "CA1711", Justification = "It is a queue, though not a collection.")]
public interface IJobQueue<in TItem>
{
    /// <summary>Classifies an item and leaves it in its class. In this process, a full class makes the caller wait for room.</summary>
    /// <param name="item">The item.</param>
    /// <param name="cancellationToken">Gives up the submission. It has no hold on an item that was accepted.</param>
    /// <returns>A task that completes when the item has been accepted.</returns>
    ValueTask EnqueueAsync(TItem item, CancellationToken cancellationToken = default);
}
