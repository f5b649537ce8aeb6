using System.Numerics;

namespace Waitwise.Scheduling;

/// <summary>Keys in the order in which they were added. Any of them can be removed, which leaves a gap.</summary>
internal sealed class KeyRing
{
    private const int LeastSize = 4;

    // A struct around each key spares the type check that storing into an array of a class would make.
    private Slot[] _slots = new Slot[LeastSize];
    private int _first;

    // The slots from the first key to the last, with the gaps.
    private int _used;

    public int Count { get; private set; }

    /// <summary>The ring must not be empty.</summary>
    public KeyAccount First => _slots[_first].Key!;

    public void Add(KeyAccount key)
    {
        if (_used == _slots.Length)
        {
            Rebuild(2 * Count);
        }

        key.RingIndex = (_first + _used++) & (_slots.Length - 1);
        _slots[key.RingIndex].Key = key;
        Count++;
    }

    public void Remove(KeyAccount key)
    {
        _slots[key.RingIndex].Key = null;
        key.RingIndex = KeyAccount.Absent;
        Count--;
        while (_used > 0 && _slots[_first].Key is null)
        {
            _first = (_first + 1) & (_slots.Length - 1);
            _used--;
        }
    }

    /// <summary>Gives up the room beyond that for some number of keys.</summary>
    public void Trim(int needed)
    {
        if (_slots.Length > 4 * Math.Max(LeastSize, needed))
        {
            Rebuild(Math.Max(Count, needed));
        }
    }

    private void Rebuild(int room)
    {
        var slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)Math.Max(LeastSize, room))];
        int next = 0;
        for (int i = 0; i < _used; i++)
        {
            if (_slots[(_first + i) & (_slots.Length - 1)].Key is { } key)
            {
                key.RingIndex = next;
                slots[next++].Key = key;
            }
        }

        _slots = slots;
        _first = 0;
        _used = next;
    }

    private struct Slot
    {
        public KeyAccount? Key;
    }
}
