namespace Waitwise.Nats;

/// <summary>The jobs that any node of the fleet gave up. <c>AddJetStream</c> registers it.</summary>
public interface IDeadLetterStore
{
    /// <summary>Reads the dead letters that exist when the listing begins, oldest first. They may be replayed or deleted along the way.</summary>
    /// <param name="className">Only those of this class, which this process need not have. Null means all.</param>
    /// <param name="cancellationToken">Ends the listing.</param>
    /// <returns>The letters, each fetched as it is asked for.</returns>
    IAsyncEnumerable<DeadLetter> ListAsync(string? className = null, CancellationToken cancellationToken = default);

    /// <summary>Stores a dead letter in its class as a new job, with all its attempts, and then deletes the letter.</summary>
    /// <param name="sequence">The letter's <see cref="DeadLetter.Sequence"/>.</param>
    /// <param name="cancellationToken">Stops waiting. Repeating the call within the deduplication window makes no second job.</param>
    /// <returns>False if there is no such letter.</returns>
    /// <exception cref="JobStreamFullException">The class has no room, and the letter stays.</exception>
    ValueTask<bool> ReplayAsync(long sequence, CancellationToken cancellationToken = default);

    /// <summary>Deletes one dead letter for good.</summary>
    /// <param name="sequence">The letter's <see cref="DeadLetter.Sequence"/>.</param>
    /// <param name="cancellationToken">Stops waiting.</param>
    /// <returns>False if there is no such letter.</returns>
    ValueTask<bool> DeleteAsync(long sequence, CancellationToken cancellationToken = default);

    /// <summary>Deletes dead letters for good.</summary>
    /// <param name="className">Only those of this class. Null means all.</param>
    /// <param name="cancellationToken">Stops waiting.</param>
    /// <returns>How many were deleted.</returns>
    ValueTask<long> PurgeAsync(string? className = null, CancellationToken cancellationToken = default);
}
