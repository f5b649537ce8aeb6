namespace Waitwise.Scheduling;

/// <summary>
/// The keys that could start a job. Those whose rank is due take turns, at a constant cost however many they are.
/// The others wait in order of rank.
/// </summary>
internal sealed class KeyOrder
{
    private readonly KeyRing _due = new();
    private readonly KeyHeap _ahead = new();

    public bool IsEmpty => (_due.Count | _ahead.Count) == 0;

    /// <summary>The key that goes next. There must be one.</summary>
    /// <param name="dueRank">The highest rank that is due.</param>
    public KeyAccount Next(double dueRank)
    {
        if (_due.Count == 0)
        {
            return _ahead.Top;
        }

        var first = _due.First;
        return _ahead.Count > 0 && _ahead.Top.Rank <= dueRank && _ahead.Top.Turn < first.Turn ? _ahead.Top : first;
    }

    /// <summary>Adds a key, or takes note of its corrected rank. One that stays due keeps its turn.</summary>
    public void Set(KeyAccount key, double dueRank)
    {
        if (key.Rank > dueRank || key.HeapIndex != KeyAccount.Absent)
        {
            LeaveRing(key);
            _ahead.Set(key);
        }
        else if (key.RingIndex == KeyAccount.Absent)
        {
            _due.Add(key);
        }
    }

    public void Remove(KeyAccount key)
    {
        LeaveRing(key);
        if (key.HeapIndex != KeyAccount.Absent)
        {
            _ahead.Remove(key);
        }
    }

    /// <summary>Gives up the room beyond that for some number of keys.</summary>
    public void Trim(int needed)
    {
        _due.Trim(needed);
        _ahead.Trim(needed);
    }

    private void LeaveRing(KeyAccount key)
    {
        if (key.RingIndex != KeyAccount.Absent)
        {
            _due.Remove(key);
        }
    }
}
