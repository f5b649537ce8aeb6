namespace CoreLevels;

/// <summary>A job that gains from more cores, but less than in proportion: the parts sort side by side, and one core merges them.</summary>
internal sealed class ParallelSort(int length)
{
    // With one worker no two jobs overlap, so they can share their buffers.
    private int[] _keys = new int[length];
    private int[] _merged = new int[length];

    /// <param name="cores">A power of two.</param>
    public void Run(int cores)
    {
        var random = new Random(length);
        for (int i = 0; i < length; i++)
        {
            _keys[i] = random.Next();
        }

        int part = (length + cores - 1) / cores;
        Parallel.For(0, cores, new ParallelOptions { MaxDegreeOfParallelism = cores }, index => Slice(index * part, part).Sort());
        for (; part < length; part *= 2)
        {
            for (int start = 0; start < length; start += 2 * part)
            {
                Merge(Slice(start, part), Slice(start + part, part), _merged.AsSpan(start));
            }

            (_keys, _merged) = (_merged, _keys);
        }
    }

    private static void Merge(ReadOnlySpan<int> left, ReadOnlySpan<int> right, Span<int> into)
    {
        for (int l = 0, r = 0; l + r < left.Length + right.Length;)
        {
            into[l + r] = r == right.Length || (l < left.Length && left[l] <= right[r]) ? left[l++] : right[r++];
        }
    }

    private Span<int> Slice(int start, int count) => _keys.AsSpan(Math.Min(start, length)..Math.Min(start + count, length));
}
