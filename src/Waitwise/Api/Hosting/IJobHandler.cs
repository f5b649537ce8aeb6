namespace Waitwise;

/// <summary>Does the work for an item, in a service scope that is disposed afterwards.</summary>
/// <typeparam name="TItem">The type of item.</typeparam>
public interface IJobHandler<in TItem>
{
    /// <summary>Handles one item, and holds a worker until it has finished.</summary>
    /// <param name="item">The item.</param>
    /// <param name="cancellationToken">Cancelled by the class's run timeout, by a caller that awaits the item, or when the time for shutdown runs out.</param>
    /// <returns>A task that completes when the item is done.</returns>
    ValueTask HandleAsync(TItem item, CancellationToken cancellationToken);
}
