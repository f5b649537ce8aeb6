using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>
/// The order of one class's jobs once it has keys: start-time fair queueing. The key that has had the least run time goes
/// next, and one that becomes active starts from the class's count. docs/design/keys.md gives the reasons.
/// </summary>
/// <remarks>
/// The class's count, the verdicts on floods and the closing of accounts never change when a job ends. So a driver
/// may report an arrival before or after the end of a job that was running when it came.
/// </remarks>
internal sealed class FairQueue<TJob>
{
    // A key that is ahead by less than this is still due. Sorting many keys costs more than jobs so brief take to run.
    private const double Quantum = 50e-6;

    // How many newcomers, beyond one for each active key, may start in a row before the class's count is moved on.
    private const int SpareNewcomers = 64;

    private readonly ClassState _class;
    private readonly QueueState _state;
    private readonly ClassQueue<TJob> _queue;
    private readonly ulong _bit;
    private readonly KeyTable<TJob> _table = new();

    // A key is in one of these while it has a job waiting and is below its cap.
    private readonly KeyOrder _ordinary = new();
    private readonly KeyOrder _flooding = new();

    private double _count;

    // What must be added to a flooding key's count. It rises while floods are passed over, so that they earn nothing by it.
    private double _floodOffset;
    private long _turns;
    private int _newcomersInRow;

    /// <summary>Takes the jobs that the class already has as those with no key.</summary>
    public FairQueue(ClassState jobClass, QueueState state, ClassQueue<TJob> queue)
    {
        _class = jobClass;
        _state = state;
        _queue = queue;
        _bit = ClassSet.Of(jobClass.Index);
        if (jobClass.Running > 0)
        {
            var shared = _table.Activate(null);
            shared.Running = jobClass.Running;
            shared.Served = 0;
        }

        foreach (var place in queue.Places())
        {
            Add(place, null);
        }
    }

    public int ActiveKeys => _table.Active;

    private double DueRank => _count + Quantum;

    public int WaitingOf(string? key) => _table.Find(key)?.Waiting ?? 0;

    public bool IsAtCap(string? key) => _table.Find(key)?.Running >= _class.Settings.MaxWorkersPerKey;

    /// <summary>Gives a job that has just joined the class's queue to its key.</summary>
    public void Add(QueuePlace<TJob> place, string? key)
    {
        var line = _table.Activate(key);
        line.Add(place);
        if (line.IsFlooding)
        {
            _class.Flood.Add(place.Entry.Arrival);
        }
        else if (line.Waiting == 1)
        {
            line.Floor = _count;
            line.Turn = ++_turns;
            Rerank(line);
        }
    }

    /// <summary>Chooses the key whose first job starts, and charges it. The caller goes on to <see cref="Remove"/> that job.</summary>
    /// <param name="passOverFloods">Whether the turn is only for a flooding key if no other can take it.</param>
    /// <param name="charge">The estimate that the key was charged.</param>
    public KeyLine<TJob> Start(bool passOverFloods, out double charge)
    {
        var line = (KeyLine<TJob>)Choose(passOverFloods);
        (line.IsFlooding ? _flooding : _ordinary).Remove(line);
        MoveCount(line.IsFlooding ? line.Rank + _floodOffset : line.Rank, isNewcomer: line.Floor > line.Served);
        charge = line.MeanSize(_class);
        line.Served = line.Rank + charge;
        line.Floor = double.NegativeInfinity;
        line.Turn = ++_turns;
        line.Running++;
        if (!line.IsFlooding && line.FloodTest.JobStarted(line.Waiting, charge, _state.Now - line.Head.Entry.Arrival, _class, _state))
        {
            BeginFlood(line);
        }

        _table.CloseIdle(DueRank);
        return line;
    }

    /// <summary>Takes a job from its key, before it leaves the class's queue. Returns whether it was part of a flood.</summary>
    public bool Remove(QueuePlace<TJob> place, double wait, bool started, bool late)
    {
        var line = place.Link.Line;
        bool inFlood = line.IsFlooding;
        line.Remove(place);
        if (inFlood)
        {
            _class.Flood.Leave(place.Entry.Arrival, wait, started, late);
            _queue.CountInFlood(place, -1);
        }

        if (line.Waiting == 0)
        {
            line.FloodTest.QueueEmptied();
            if (inFlood)
            {
                EndFlood(line);
            }
        }

        Rerank(line);
        if (line.IsIdle)
        {
            _table.Retire(line);
            CloseIdleKeys();
        }

        return inFlood;
    }

    /// <summary>Charges a job's key the difference from the estimate.</summary>
    public void Finish(in StartedJob job, double size)
    {
        var line = (KeyLine<TJob>)(job.Account ?? _table.Find(null))!;
        line.Served += size - job.Charge;
        line.AddSize(size);
        line.Running--;
        if (line.Waiting > 0)
        {
            Rerank(line);
        }
        else if (line.Running == 0)
        {
            _table.Retire(line);
        }
    }

    public void CloseIdleKeys()
    {
        if (_table.Active > 0)
        {
            _table.CloseIdle(DueRank);
            return;
        }

        // With no key active there is nobody left to owe, and starting again from zero keeps the counts precise.
        _table.CloseIdle(double.PositiveInfinity);
        _count = 0;
        _floodOffset = 0;
        _newcomersInRow = 0;
    }

    /// <summary>Applies a cap that a reload may have changed.</summary>
    public void Reconfigured()
    {
        foreach (var line in _table.Lines)
        {
            Rerank(line);
        }
    }

    /// <summary>Lets go of the memory that was not needed since the last call.</summary>
    public void Trim()
    {
        int most = _table.Trim();
        _ordinary.Trim(most);
        _flooding.Trim(most);
    }

    /// <summary>The active keys with the most work waiting, heaviest first. It looks at every key.</summary>
    public KeyLoad[] Heaviest(int count)
    {
        List<KeyLoad> heaviest = [];
        foreach (var line in _table.Lines)
        {
            double work = line.Waiting * line.MeanSize(_class);
            var load = new KeyLoad(line.Name, line.Waiting, line.Running, work, OldestAge: 0, line.IsFlooding);
            int index = heaviest.Count;
            while (index > 0 && load.Outweighs(heaviest[index - 1]))
            {
                index--;
            }

            if (index < count && !line.IsIdle)
            {
                heaviest.Insert(index, line.Waiting == 0 ? load : load with { OldestAge = Math.Max(0, _state.Now - line.Head.Entry.Arrival) });
            }

            if (heaviest.Count > count)
            {
                heaviest.RemoveAt(count);
            }
        }

        return [.. heaviest];
    }

    private KeyAccount Choose(bool passOverFloods)
    {
        if (_flooding.IsEmpty)
        {
            return _ordinary.Next(DueRank);
        }

        var flood = _flooding.Next(DueRank - _floodOffset);
        if (_ordinary.IsEmpty)
        {
            return flood;
        }

        // Keys that are due are equal but for their turns.
        var ordinary = _ordinary.Next(DueRank);
        double lead = Math.Max(ordinary.Rank, DueRank) - Math.Max(flood.Rank + _floodOffset, DueRank);
        if (lead < 0 || (lead == 0 && ordinary.Turn < flood.Turn))
        {
            return ordinary;
        }

        if (!passOverFloods)
        {
            return flood;
        }

        _floodOffset += lead;
        return ordinary;
    }

    // Newcomers all start at the count and leave it there, so an endless supply of them would starve every other key.
    private void MoveCount(double rank, bool isNewcomer)
    {
        if (rank > DueRank)
        {
            _count = rank;
            _newcomersInRow = 0;
        }
        else if (isNewcomer && ++_newcomersInRow > _table.Active + SpareNewcomers)
        {
            _count += _class.MeanSize;
            _newcomersInRow = 0;
        }
    }

    // A job joins a flood at most once, which pays for the walk.
    private void BeginFlood(KeyLine<TJob> line)
    {
        line.IsFlooding = true;
        line.Served -= _floodOffset;
        _class.Flood.Keys++;
        _state.FloodedClasses |= _bit;
        var place = line.Head;
        for (int left = line.Waiting; left > 0; left--)
        {
            _class.Flood.Add(place.Entry.Arrival);
            _queue.CountInFlood(place, 1);
            place = place.Link.Next;
        }
    }

    private void EndFlood(KeyLine<TJob> line)
    {
        _flooding.Remove(line);
        line.IsFlooding = false;
        line.Served += _floodOffset;
        if (--_class.Flood.Keys == 0)
        {
            _state.FloodedClasses &= ~_bit;
        }
    }

    private void Rerank(KeyLine<TJob> line)
    {
        var order = line.IsFlooding ? _flooding : _ordinary;
        if (line.Waiting > 0 && line.Running < _class.Settings.MaxWorkersPerKey)
        {
            order.Set(line, line.IsFlooding ? DueRank - _floodOffset : DueRank);
        }
        else
        {
            order.Remove(line);
        }

        ulong noOrdinary = _ordinary.IsEmpty ? _bit : 0;
        ulong noFlood = _flooding.IsEmpty ? _bit : 0;
        _state.KeyCappedClasses = (_state.KeyCappedClasses & ~_bit) | (noOrdinary & noFlood);
        _state.FloodOnlyClasses = (_state.FloodOnlyClasses & ~_bit) | (noOrdinary & ~noFlood);
    }
}
