namespace Waitwise.Nats.Consuming;

/// <summary>The jobs of one class that this node holds or runs, and the count of those whose end the broker has yet to hear of.</summary>
internal sealed class LeaseTable
{
    private readonly Lock _sync = new();
    private readonly Dictionary<StoredId, Lease> _leases = [];
    private int _unsettled;
    private TaskCompletionSource? _allSettled;

    /// <summary>Returns false if the node already has this job.</summary>
    public bool TryAdd(Lease lease)
    {
        lock (_sync)
        {
            bool isNew = _leases.TryAdd(lease.Id, lease);
            _unsettled += isNew ? 1 : 0;
            return isNew;
        }
    }

    public void Remove(Lease lease)
    {
        lock (_sync)
        {
            _leases.Remove(lease.Id);
        }
    }

    public void Settled()
    {
        lock (_sync)
        {
            if (--_unsettled == 0)
            {
                _allSettled?.SetResult();
                _allSettled = null;
            }
        }
    }

    public bool Contains(Lease lease)
    {
        lock (_sync)
        {
            return _leases.ContainsKey(lease.Id);
        }
    }

    public Lease[] ToArray()
    {
        lock (_sync)
        {
            return [.. _leases.Values];
        }
    }

    public Task WhenAllSettled()
    {
        lock (_sync)
        {
            return _unsettled == 0 ? Task.CompletedTask : (_allSettled ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }
}
