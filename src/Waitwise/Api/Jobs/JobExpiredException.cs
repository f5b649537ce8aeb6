namespace Waitwise;

/// <summary>A job waited for its class's <see cref="JobClassOptions.MaxWait"/>, and so never ran.</summary>
/// <param name="message">What expired, and after how long.</param>
public sealed class JobExpiredException(string message) : TimeoutException(message);
