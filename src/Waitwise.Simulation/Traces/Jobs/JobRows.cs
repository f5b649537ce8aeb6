using System.Runtime.InteropServices;

namespace Waitwise.Simulation;

/// <summary>A list of jobs at 17 bytes each, and 4 more with keys. It grows by chunks, so it never holds two copies of itself.</summary>
internal sealed class JobRows
{
    private const int ChunkBits = 13;
    private const int ChunkMask = (1 << ChunkBits) - 1;

    private readonly List<Row[]> _chunks = [];
    private readonly List<int[]> _keyChunks = [];

    public int Count { get; private set; }

    public ref Row this[int index] => ref _chunks[index >> ChunkBits][index & ChunkMask];

    public void Add(Row row)
    {
        if ((Count & ChunkMask) == 0)
        {
            _chunks.Add(new Row[ChunkMask + 1]);
        }

        this[Count++] = row;
    }

    /// <summary>The job's number in a <see cref="KeyTable"/>, which is 0 if it has no key.</summary>
    public int KeyAt(int index) => index >> ChunkBits < _keyChunks.Count ? _keyChunks[index >> ChunkBits][index & ChunkMask] : 0;

    public void SetKey(int index, int key)
    {
        if (key == KeyAt(index))
        {
            return;
        }

        while (index >> ChunkBits >= _keyChunks.Count)
        {
            _keyChunks.Add(new int[ChunkMask + 1]);
        }

        _keyChunks[index >> ChunkBits][index & ChunkMask] = key;
    }

    /// <summary>Sorts by arrival. Jobs that arrived together keep their order.</summary>
    public void Sort(CancellationToken cancellationToken)
    {
        if (Enumerable.Range(1, Math.Max(0, Count - 1)).All(i => this[i - 1].Arrival <= this[i].Arrival))
        {
            return;
        }

        int[] sources = SortedPlaces(cancellationToken);

        // Follows each cycle of the permutation, which needs no second copy of the rows.
        for (int start = 0; start < Count; start++)
        {
            var first = this[start];
            int firstKey = KeyAt(start);
            int place = start;
            while (sources[place] != place)
            {
                cancellationToken.ThrowIfCancellationRequested();
                int source = sources[place];
                this[place] = source == start ? first : this[source];
                SetKey(place, source == start ? firstKey : KeyAt(source));
                sources[place] = place;
                place = source;
            }
        }
    }

    private int[] SortedPlaces(CancellationToken cancellationToken)
    {
        int[] places = [.. Enumerable.Range(0, Count)];
        long[] arrivals = [.. places.Select(i => this[i].Arrival)];
        Array.Sort(arrivals, places);

        // The framework's sort is not stable.
        for (int start = 0, end = 1; start < Count; start = end++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            while (end < Count && arrivals[end] == arrivals[start])
            {
                end++;
            }

            places.AsSpan(start..end).Sort();
        }

        return places;
    }

    /// <param name="Arrival">Nanoseconds from any origin.</param>
    /// <param name="Size">Seconds at speed 1.</param>
    /// <param name="Class">An index into the list of class names.</param>
    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    internal record struct Row(long Arrival, double Size, byte Class);
}
