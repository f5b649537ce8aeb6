namespace Waitwise;

/// <summary>A job never ran because the dispatcher stopped first. It is safe to submit it elsewhere.</summary>
/// <param name="message">What was refused or handed back.</param>
public sealed class DispatcherStoppedException(string message) : InvalidOperationException(message);
