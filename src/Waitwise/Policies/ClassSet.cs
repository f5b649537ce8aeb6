using System.Numerics;

namespace Waitwise.Policies;

/// <summary>Enumerates the class indexes in a mask of one bit per class.</summary>
internal struct ClassSet(ulong mask)
{
    public int Current { get; private set; }

    public static ulong Of(int index) => 1UL << index;

    public readonly ClassSet GetEnumerator() => this;

    public bool MoveNext()
    {
        if (mask == 0)
        {
            return false;
        }

        Current = BitOperations.TrailingZeroCount(mask);
        mask &= mask - 1;
        return true;
    }
}
