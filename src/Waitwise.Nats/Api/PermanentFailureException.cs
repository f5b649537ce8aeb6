namespace Waitwise.Nats;

/// <summary>Thrown by a handler to say that another attempt would fail too. A job from the broker becomes a dead letter at once.</summary>
/// <param name="message">Why. The dead letter keeps it.</param>
/// <param name="innerException">The cause, if any.</param>
public class PermanentFailureException(string message, Exception? innerException = null) : Exception(message, innerException);
