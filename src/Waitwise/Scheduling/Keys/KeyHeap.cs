namespace Waitwise.Scheduling;

/// <summary>Keys by rank and then turn, in a four-way heap. Unlike the framework's priority queue, it can move or remove any of them.</summary>
internal sealed class KeyHeap
{
    private const int Ways = 4;

    private Node[] _nodes = [];

    public int Count { get; private set; }

    /// <summary>The key that goes next. The heap must not be empty.</summary>
    public KeyAccount Top => _nodes[0].Key;

    /// <summary>Adds a key, or moves it to where its rank and turn belong.</summary>
    public void Set(KeyAccount key)
    {
        int index = key.HeapIndex;
        if (index == KeyAccount.Absent)
        {
            if (Count == _nodes.Length)
            {
                Array.Resize(ref _nodes, Math.Max(Ways, 2 * Count));
            }

            index = Count++;
        }

        Settle(new Node(key.Rank, key.Turn, key), index);
    }

    public void Remove(KeyAccount key)
    {
        int index = key.HeapIndex;
        key.HeapIndex = KeyAccount.Absent;
        var last = _nodes[--Count];
        _nodes[Count] = default;
        if (index < Count)
        {
            Settle(last, index);
        }
    }

    /// <summary>Gives up the room beyond that for some number of keys.</summary>
    public void Trim(int needed)
    {
        if (_nodes.Length > 4 * needed)
        {
            Array.Resize(ref _nodes, Math.Max(Count, needed));
        }
    }

    private void Settle(Node node, int index)
    {
        var nodes = _nodes.AsSpan(0, Count);
        int start = index;
        while (index > 0 && node.Precedes(nodes[(index - 1) / Ways]))
        {
            int parent = (index - 1) / Ways;
            Put(nodes, index, nodes[parent]);
            index = parent;
        }

        bool hasRisen = index != start;
        while (!hasRisen && (Ways * index) + 1 is var first && first < nodes.Length)
        {
            int least = first;
            int end = Math.Min(first + Ways, nodes.Length);
            for (int child = first + 1; child < end; child++)
            {
                least = nodes[child].Precedes(nodes[least]) ? child : least;
            }

            if (!nodes[least].Precedes(node))
            {
                break;
            }

            Put(nodes, index, nodes[least]);
            index = least;
        }

        Put(nodes, index, node);
    }

    private static void Put(Span<Node> nodes, int index, in Node node)
    {
        nodes[index] = node;
        node.Key.HeapIndex = index;
    }

    // Rank and turn are copied here, so that comparing never follows a reference.
    private readonly record struct Node(double Rank, long Turn, KeyAccount Key)
    {
        public bool Precedes(in Node other) => Rank < other.Rank || (Rank == other.Rank && Turn < other.Turn);
    }
}
