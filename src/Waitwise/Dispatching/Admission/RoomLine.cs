using System.Runtime.InteropServices;

namespace Waitwise.Dispatching;

/// <summary>
/// Tickets waiting for room, first come first served. One whose key is full stands aside, so that it blocks
/// no other key, and has its old place again when its key has room. Any of them can leave in constant time.
/// </summary>
/// <remarks>It changes only under both locks, so either is enough to read it.</remarks>
internal sealed class RoomLine
{
    private readonly LinkedList<Place> _main = new();
    private readonly Dictionary<string, LinkedList<Place>> _aside = [];
    private readonly Dictionary<Ticket, LinkedListNode<Place>> _nodes = [];

    // Keys that stand aside and may have room again, each under a number no later than its first ticket's.
    private readonly PriorityQueue<string, long> _reopened = new();
    private long _joined;

    public bool IsEmpty { get; private set; } = true;

    public IEnumerable<Ticket> Tickets => _nodes.Values.Select(node => node.Value).OrderBy(place => place.Number).Select(place => place.Ticket);

    public void Add(Ticket ticket)
    {
        _nodes.Add(ticket, _main.AddLast(new Place(ticket, ++_joined)));
        IsEmpty = false;
    }

    public void Remove(Ticket ticket)
    {
        _nodes.Remove(ticket, out var node);
        var list = node!.List!;
        list.Remove(node);
        if (list != _main && list.Count == 0)
        {
            _aside.Remove(ticket.Key ?? "");
        }

        IsEmpty = _nodes.Count == 0;
        if (IsEmpty && _nodes.Capacity > 1024)
        {
            _nodes.TrimExcess();
            _aside.TrimExcess();
            _reopened.Clear();
            _reopened.TrimExcess();
        }
    }

    /// <summary>Notes that a job of this key has left the queue.</summary>
    public void Reopen(string? key)
    {
        if (_aside.TryGetValue(key ??= "", out var places))
        {
            _reopened.Enqueue(key, places.First!.Value.Number);
        }
    }

    /// <summary>Notes that the limit for each key may have risen.</summary>
    public void ReopenAll()
    {
        _reopened.Clear();
        foreach (string key in _aside.Keys)
        {
            Reopen(key);
        }
    }

    /// <summary>Removes and returns the earliest ticket whose key has room, if there is one.</summary>
    public Ticket? TakeNext(Func<Lane, string?, bool> keyHasRoom) => TakeReopened(keyHasRoom) ?? TakeFromMain(keyHasRoom);

    // Whoever stands aside came before everybody in the main line.
    private Ticket? TakeReopened(Func<Lane, string?, bool> keyHasRoom)
    {
        while (_reopened.TryDequeue(out string? key, out long number))
        {
            if (_aside.GetValueOrDefault(key)?.First?.Value is not { } first || !keyHasRoom(first.Ticket.Lane, first.Ticket.Key))
            {
                continue;
            }

            if (first.Number == number)
            {
                Remove(first.Ticket);
                Reopen(key);
                return first.Ticket;
            }

            Reopen(key);
        }

        return null;
    }

    private Ticket? TakeFromMain(Func<Lane, string?, bool> keyHasRoom)
    {
        while (_main.First is { Value.Ticket: var ticket } node)
        {
            if (keyHasRoom(ticket.Lane, ticket.Key))
            {
                Remove(ticket);
                return ticket;
            }

            _main.Remove(node);
            (CollectionsMarshal.GetValueRefOrAddDefault(_aside, ticket.Key ?? "", out _) ??= new()).AddLast(node);
        }

        return null;
    }

    private readonly record struct Place(Ticket Ticket, long Number);
}
