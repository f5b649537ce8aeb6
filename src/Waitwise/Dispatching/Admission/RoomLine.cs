namespace Waitwise.Dispatching;

/// <summary>Tickets waiting for room, first come first served. Any of them can leave in constant time.</summary>
internal sealed class RoomLine
{
    private readonly LinkedList<Ticket> _tickets = new();
    private readonly Dictionary<Ticket, LinkedListNode<Ticket>> _nodes = [];

    public Ticket? First { get; private set; }

    public void Add(Ticket ticket)
    {
        _nodes.Add(ticket, _tickets.AddLast(ticket));
        First ??= ticket;
    }

    public void Remove(Ticket ticket)
    {
        _nodes.Remove(ticket, out var node);
        _tickets.Remove(node!);
        First = _tickets.First?.Value;
        if (First is null && _nodes.Capacity > 1024)
        {
            _nodes.TrimExcess();
        }
    }
}
