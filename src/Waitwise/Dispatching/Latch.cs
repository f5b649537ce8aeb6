using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Waitwise.Dispatching;

/// <summary>
/// The lock for the two places that every job passes. It costs one atomic instruction where <see cref="Lock"/>
/// costs two, because nobody has to be woken: a thread that finds it taken backs off and tries again.
/// </summary>
/// <remarks>Its owner may enter it again, as happens when a custom policy takes a snapshot. Keep it in a field that is not read-only.</remarks>
[StructLayout(LayoutKind.Explicit, Size = 128)]
internal struct Latch
{
    // Some tens of microseconds. Beyond that the owner has lost its core, has long work to do, or keeps coming back.
    private const int TriesUntilStarved = 50;
    private const int TriesUntilSleep = 100;

    // These have a cache line to themselves, since other cores read the fields and objects that lie next to them.
    [FieldOffset(60)]
    private int _owner;

    [FieldOffset(64)]
    private int _starved;

    /// <param name="givesWay">Whether to offer the core to another thread as soon as the latch is found taken.</param>
    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scope Enter(bool givesWay = false)
    {
        int thread = Environment.CurrentManagedThreadId;
        bool isTaken = _starved == 0 && Interlocked.CompareExchange(ref _owner, thread, 0) == 0;
        return new Scope(ref _owner, isTaken ? 0 : WaitFor(thread, givesWay));
    }

    /// <summary>Returns who owns the latch once this scope has ended.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int WaitFor(int thread, bool givesWay)
    {
        if (Volatile.Read(ref _owner) == thread)
        {
            return thread;
        }

        if (givesWay)
        {
            Thread.Yield();
        }

        var backOff = default(SpinWait);
        for (; backOff.Count < TriesUntilStarved; backOff.SpinOnce(TriesUntilSleep))
        {
            if (Volatile.Read(ref _starved) == 0 && TryTake(thread))
            {
                return 0;
            }
        }

        // Newcomers now hold back, or a thread that takes the latch in a loop could keep this one out for ever.
        Interlocked.Increment(ref _starved);
        try
        {
            while (!TryTake(thread))
            {
                backOff.SpinOnce(TriesUntilSleep);
            }
        }
        finally
        {
            Interlocked.Decrement(ref _starved);
        }

        return 0;
    }

    private bool TryTake(int thread) => Volatile.Read(ref _owner) == 0 && Interlocked.CompareExchange(ref _owner, thread, 0) == 0;

    public readonly ref struct Scope(ref int owner, int next)
    {
        private readonly ref int _owner = ref owner;

        public void Dispose() => Volatile.Write(ref _owner, next);
    }
}
