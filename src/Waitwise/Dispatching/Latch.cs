using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Waitwise.Dispatching;

/// <summary>
/// The lock for the two places that every job passes. It costs one atomic instruction where <see cref="Lock"/>
/// costs two, because nobody has to be woken: a thread that finds it taken backs off and tries again.
/// </summary>
/// <remarks>Its owner may enter it again, as happens when a custom policy takes a snapshot. Keep it in a field that is not read-only.</remarks>
[StructLayout(LayoutKind.Explicit, Size = 144)]
internal struct Latch
{
    // Some tens of microseconds. Beyond that the owner has lost its core, has long work to do, or keeps coming back.
    private const int TriesUntilStarved = 50;
    private const int TriesUntilSleep = 100;

    // The runtime scales a spin to about 37 ns, so a slice is about 20 µs.
    private const int SpinsPerSlice = 512;
    private const int MostSlices = 6;

    // A thread that takes this many turns in a slice is faster alone than two that pass the accounts' cache lines back and forth.
    private const int RepeatsWorthStandingBack = 12;
    private const int MostCollisionsBetweenTrials = 1024;

    // These share no cache line with the fields and objects that lie next to them, which other cores read.
    [FieldOffset(60)]
    private int _owner;

    [FieldOffset(64)]
    private int _starved;

    [FieldOffset(68)]
    private int _lastOwner;

    // The turns that went to the same thread as the turn before.
    [FieldOffset(72)]
    private int _repeats;

    // Waiters write these two without the latch. A lost update only moves a trial.
    [FieldOffset(76)]
    private int _collisionsBetweenTrials;

    [FieldOffset(80)]
    private int _collisionsUntilTrial;

    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scope Enter(Collision onCollision = Collision.Retry)
    {
        int thread = Environment.CurrentManagedThreadId;
        return Hold(thread, next: TryTakeAtOnce(thread) ? 0 : WaitFor(thread, onCollision));
    }

    /// <summary>Enters only if nobody holds the latch, not even this thread, and nobody has waited long for it.</summary>
    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnter(out Scope scope)
    {
        int thread = Environment.CurrentManagedThreadId;
        bool isTaken = TryTakeAtOnce(thread);
        scope = isTaken ? Hold(thread, next: 0) : default;
        return isTaken;
    }

    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Scope Hold(int thread, int next)
    {
        _repeats += _lastOwner == thread ? 1 : 0;
        _lastOwner = thread;
        return new Scope(ref _owner, next);
    }

    /// <summary>Returns who owns the latch once this scope has ended.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int WaitFor(int thread, Collision onCollision)
    {
        if (Volatile.Read(ref _owner) == thread)
        {
            return thread;
        }

        if (onCollision == Collision.GiveWay)
        {
            Thread.Yield();
        }
        else if (onCollision == Collision.StandBack && --_collisionsUntilTrial < 0)
        {
            StandBack();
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

    /// <summary>Leaves the latch to its owner for a moment, while the owner makes good use of that. Each time it makes none, this is tried half as often.</summary>
    private void StandBack()
    {
        int slices = 0;
        for (; slices < MostSlices; slices++)
        {
            int before = Volatile.Read(ref _repeats);
            Thread.SpinWait(SpinsPerSlice);
            if (Volatile.Read(ref _repeats) - before < RepeatsWorthStandingBack)
            {
                break;
            }
        }

        _collisionsBetweenTrials = slices > 0 ? 0 : Math.Min((2 * _collisionsBetweenTrials) + 1, MostCollisionsBetweenTrials);
        _collisionsUntilTrial = _collisionsBetweenTrials;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTakeAtOnce(int thread) => _starved == 0 && Interlocked.CompareExchange(ref _owner, thread, 0) == 0;

    private bool TryTake(int thread) => Volatile.Read(ref _owner) == 0 && Interlocked.CompareExchange(ref _owner, thread, 0) == 0;

    public readonly ref struct Scope(ref int owner, int next)
    {
        private readonly ref int _owner = ref owner;

        public void Dispose() => Volatile.Write(ref _owner, next);
    }
}
