namespace Waitwise.Power;

/// <summary>The machine cannot be driven or measured as asked. The message says why, and what to do about it.</summary>
internal sealed class PowerControlException(string message, Exception? cause = null) : InvalidOperationException(message, cause)
{
    /// <summary>The kernel answers EBUSY for every attribute of a policy whose CPUs are all offline.</summary>
    public bool IsOffline => InnerException is IOException { HResult: Errno.Busy };
}
