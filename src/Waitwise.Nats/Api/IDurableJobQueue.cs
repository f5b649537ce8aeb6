using System.Diagnostics.CodeAnalysis;

namespace Waitwise.Nats;

/// <summary>Takes items for a handler on any node. A submission returns once the broker has stored the item, which then runs at least once.</summary>
/// <typeparam name="TItem">The type of item.</typeparam>
[SuppressMessage("Naming", "CA1711", Justification = "It is a queue, though not a collection.")]
public interface IDurableJobQueue<in TItem> : IJobQueue<TItem>
{
    /// <summary>
    /// Classifies an item and stores it, unless one of this type was stored under the same id within <see cref="JetStreamOptions.DeduplicationWindow"/>.
    /// </summary>
    /// <param name="item">The item.</param>
    /// <param name="deduplicationId">Any text of 1 to 200 characters that identifies the submission, and so makes it safe to repeat.</param>
    /// <param name="cancellationToken">Stops waiting for the broker, which may store the item all the same.</param>
    /// <returns>True if this call stored the item, and false if an earlier one had. If an answer was lost and the call cannot tell which, true.</returns>
    /// <exception cref="JobStreamFullException">There is no room, and this call stored nothing.</exception>
    /// <exception cref="NATS.Client.Core.NatsException">The broker could not be reached or did not answer. The item may have been stored.</exception>
    ValueTask<bool> EnqueueAsync(TItem item, string deduplicationId, CancellationToken cancellationToken = default);
}
