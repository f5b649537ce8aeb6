namespace Waitwise.Dispatching;

/// <summary>Looks at the dispatcher about once a second while it has work, and once more after it has stopped. Register one as a singleton service.</summary>
internal interface IDispatcherObserver
{
    /// <summary>Calls never overlap.</summary>
    void Observe(DispatcherSnapshot snapshot);
}
