namespace Waitwise.Telemetry;

/// <summary>
/// Gives every instrument in one collection the same snapshot, so that their values agree and the
/// dispatcher's lock is taken once. A new collection shows itself by an instrument asking again.
/// </summary>
internal sealed class SharedSnapshot(IJobDispatcher dispatcher, TimeProvider time)
{
    // Two listeners may follow different instruments, and one must not get what the other left long ago.
    private static readonly TimeSpan LongestShare = TimeSpan.FromMilliseconds(100);

    private readonly Lock _sync = new();
    private readonly HashSet<string> _readers = [];
    private DispatcherSnapshot? _snapshot;
    private long _takenAt;

    public DispatcherSnapshot ReadFor(string instrument)
    {
        lock (_sync)
        {
            if (_snapshot is null || _readers.Contains(instrument) || time.GetElapsedTime(_takenAt) > LongestShare)
            {
                _snapshot = dispatcher.GetSnapshot();
                _takenAt = time.GetTimestamp();
                _readers.Clear();
            }

            _readers.Add(instrument);
            return _snapshot;
        }
    }
}
