namespace Waitwise.Nats;

/// <summary>The broker has no room for a job, and did not store it. The jobs that it already has are untouched.</summary>
/// <param name="message">Which limit was reached.</param>
public sealed class JobStreamFullException(string message) : InvalidOperationException(message);
