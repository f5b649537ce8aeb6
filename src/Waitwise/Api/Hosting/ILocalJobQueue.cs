using System.Diagnostics.CodeAnalysis;

namespace Waitwise;

/// <summary>Takes items for a handler in this process, with the forms that a broker cannot offer.</summary>
/// <typeparam name="TItem">The type of item.</typeparam>
[SuppressMessage("Naming", "CA1711", Justification = "It is a queue, though not a collection.")]
public interface ILocalJobQueue<in TItem> : IJobQueue<TItem>
{
    /// <summary>Classifies an item and leaves it in its class if there is room.</summary>
    /// <param name="item">The item.</param>
    /// <returns>False if the class is full or the dispatcher has begun to stop.</returns>
    bool TryEnqueue(TItem item);

    /// <summary>
    /// Classifies an item and waits until it has been handled, as
    /// <see cref="IJobDispatcher.RunAsync(string, Func{CancellationToken, ValueTask}, CancellationToken)"/> does.
    /// </summary>
    /// <param name="item">The item.</param>
    /// <param name="cancellationToken">Removes the item while it waits, and cancels the handler's token once it runs.</param>
    /// <returns>The handler's own outcome.</returns>
    Task RunAsync(TItem item, CancellationToken cancellationToken = default);
}
