namespace Waitwise.Dispatching;

/// <summary>
/// Tickets waiting for room, first come first served. One whose key is full stands aside, so that it blocks
/// no other key, and goes first when its key has room again. Any of them can leave in constant time.
/// </summary>
/// <remarks>It changes only under both locks, so either is enough to read it.</remarks>
internal sealed class RoomLine
{
    private readonly LinkedList<Ticket> _main = new();
    private readonly Dictionary<string, LinkedList<Ticket>> _aside = [];
    private readonly Queue<string> _reopened = new();
    private readonly Dictionary<Ticket, LinkedListNode<Ticket>> _nodes = [];

    public bool IsEmpty { get; private set; } = true;

    /// <summary>Whether anybody waits for the class itself to have room.</summary>
    public bool AwaitsClass => !IsEmpty && _main.Count + _reopened.Count > 0;

    /// <summary>Each key's tickets are in their order.</summary>
    public List<Ticket> ToList() => [.. _aside.Values.SelectMany(tickets => tickets), .. _main];

    public void Add(Ticket ticket)
    {
        _nodes.Add(ticket, _main.AddLast(ticket));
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
        }
    }

    /// <summary>Notes that a job of this key has left the queue.</summary>
    public void Reopen(string? key)
    {
        if (_aside.ContainsKey(key ??= ""))
        {
            _reopened.Enqueue(key);
        }
    }

    /// <summary>Notes that the limit for each key may have risen.</summary>
    public void ReopenAll()
    {
        foreach (string key in _aside.Keys)
        {
            _reopened.Enqueue(key);
        }
    }

    /// <summary>Removes and returns the next ticket whose key has room, if there is one.</summary>
    public Ticket? TakeNext(Func<Lane, string?, bool> keyHasRoom)
    {
        for (; _reopened.TryPeek(out string? key); _reopened.Dequeue())
        {
            if (_aside.GetValueOrDefault(key)?.First?.Value is { } ticket && keyHasRoom(ticket.Lane, ticket.Key))
            {
                Remove(ticket);
                return ticket;
            }
        }

        while (_main.First is { Value: var ticket } node)
        {
            if (keyHasRoom(ticket.Lane, ticket.Key))
            {
                Remove(ticket);
                return ticket;
            }

            _main.Remove(node);
            StandAside(ticket.Key ?? "", node);
        }

        return null;
    }

    private void StandAside(string key, LinkedListNode<Ticket> node)
    {
        if (!_aside.TryGetValue(key, out var tickets))
        {
            _aside.Add(key, tickets = new LinkedList<Ticket>());
        }

        tickets.AddLast(node);
    }
}
