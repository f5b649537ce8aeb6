using System.Runtime.InteropServices;

namespace Waitwise.Scheduling;

/// <summary>The accounts of a class's keys. One is opened with a key's first job, and closed once the key is idle and owes nothing.</summary>
/// <remarks>
/// An idle key that is ahead of the others is remembered while they catch up. Otherwise a caller that awaits each
/// long job before it submits the next would never be charged for any.
/// </remarks>
internal sealed class KeyTable<TJob>
{
    // The idle keys that may be remembered, beyond one for each active key.
    private const int SpareDebts = 64;

    private readonly Dictionary<string, KeyLine<TJob>> _lines = [];

    // In the order in which they fell idle. Some have become active again.
    private readonly Queue<KeyLine<TJob>> _idle = [];
    private readonly Stack<KeyLine<TJob>> _spare = [];
    private int _mostSinceTrim;

    // A key that floods a small CapacityPerKey still falls idle every few jobs, so the evidence against one key outlasts its account.
    private (string? Key, FloodTest Evidence) _suspect;

    /// <summary>The keys that have a job waiting or running.</summary>
    public int Active { get; private set; }

    public Dictionary<string, KeyLine<TJob>>.ValueCollection Lines => _lines.Values;

    public KeyLine<TJob>? Find(string? key) => _lines.GetValueOrDefault(key ?? "");

    /// <summary>Returns the line of a key that is about to be given a job.</summary>
    public KeyLine<TJob> Activate(string? key)
    {
        ref var line = ref CollectionsMarshal.GetValueRefOrAddDefault(_lines, key ?? "", out _);
        if (line is null)
        {
            line = _spare.TryPop(out var spare) ? spare : new KeyLine<TJob>();
            line.Open(key is "" ? null : key);
            if (line.Name == _suspect.Key)
            {
                line.FloodTest = _suspect.Evidence;
                _suspect = default;
            }

            _mostSinceTrim = Math.Max(_mostSinceTrim, _lines.Count);
        }

        Active += line.IsIdle ? 1 : 0;
        return line;
    }

    /// <summary>Notes that a key has just fallen idle.</summary>
    public void Retire(KeyLine<TJob> line)
    {
        Active--;
        if (!line.IsListedAsIdle)
        {
            line.IsListedAsIdle = true;
            _idle.Enqueue(line);
        }
    }

    /// <summary>Closes the accounts of idle keys that are no longer ahead, and of any that are too many.</summary>
    public void CloseIdle(double dueRank)
    {
        while (_idle.TryPeek(out var line) && (line.Served <= dueRank || !line.IsIdle || _idle.Count > Active + SpareDebts))
        {
            _idle.Dequeue();
            line.IsListedAsIdle = false;
            if (line.IsIdle)
            {
                if (line.FloodTest.IsSuspect)
                {
                    _suspect = (line.Name, line.FloodTest);
                }

                _lines.Remove(line.Name ?? "");
                line.Name = null;
                _spare.Push(line);
            }
        }
    }

    /// <summary>Lets go of what was not needed since the last call, and returns the most keys that there were.</summary>
    public int Trim()
    {
        int most = _mostSinceTrim;
        _mostSinceTrim = _lines.Count;
        while (_lines.Count + _spare.Count > most)
        {
            _spare.Pop();
        }

        if (_lines.Capacity > 4 * (most + SpareDebts))
        {
            _lines.TrimExcess(most);
            _idle.TrimExcess();
            _spare.TrimExcess();
        }

        return most;
    }
}
