namespace Waitwise.Policies;

/// <summary>
/// Counts the failures of users' plug-ins. It only records, so it is safe under any lock; the
/// dispatcher logs from it later, at a bounded rate.
/// </summary>
internal sealed class FaultLog
{
    private readonly Lock _sync = new();
    private readonly SortedDictionary<string, ComponentFault> _faults = new(StringComparer.Ordinal);

    public void Report(string component, Exception exception)
    {
        lock (_sync)
        {
            _faults[component] = new ComponentFault(component, (_faults.GetValueOrDefault(component)?.Count ?? 0) + 1, exception);
        }
    }

    public ComponentFault[] Read()
    {
        lock (_sync)
        {
            return _faults.Count == 0 ? [] : [.. _faults.Values];
        }
    }
}
