namespace Waitwise.Telemetry;

/// <summary>
/// Looks at the dispatcher about once a second while it has work, now and then while it is idle and a miss has yet to end,
/// and once more after it has stopped. Register one as a singleton service.
/// </summary>
internal interface IDispatcherObserver
{
    /// <summary>Calls never overlap.</summary>
    void Observe(DispatcherSnapshot snapshot);
}
