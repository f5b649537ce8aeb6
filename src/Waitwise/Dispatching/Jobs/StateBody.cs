using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Waitwise.Dispatching;

/// <summary>Packs a delegate and its state into a <see cref="Job"/> without boxing.</summary>
internal sealed class StateBody<TState>(bool returnsTask) : JobBody(isTicket: false)
{
    private const int MostSpareBoxes = 16_384;

    private static readonly StateBody<TState> ForValueTask = new(returnsTask: false);
    private static readonly StateBody<TState> ForTask = new(returnsTask: true);
    private static readonly ConcurrentQueue<StrongBox<TState>> SpareBoxes = new();
    private static int _spareBoxCount;

    // The compiler folds these for each type of state.
    private static bool IsReference => !typeof(TState).IsValueType;

    private static bool FitsInline => !RuntimeHelpers.IsReferenceOrContainsReferences<TState>() && Unsafe.SizeOf<TState>() <= Unsafe.SizeOf<Job.InlineState>();

    public static Job Pack(TState state, Func<TState, CancellationToken, ValueTask> work) => Pack(ForValueTask, state, work);

    public static Job Pack(TState state, Func<TState, CancellationToken, Task> work) => Pack(ForTask, state, work);

    // The casts are unchecked because Pack alone writes these fields.
    public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => returnsTask
        ? new ValueTask(Unsafe.As<Func<TState, CancellationToken, Task>>(job.Work!)(Unpack(job), cancellationToken))
        : Unsafe.As<Func<TState, CancellationToken, ValueTask>>(job.Work!)(Unpack(job), cancellationToken);

    public override object? StateOf(in Job job) => Unpack(job);

    public override void Release(in Job job)
    {
        if (!IsReference && !FitsInline && Volatile.Read(ref _spareBoxCount) < MostSpareBoxes)
        {
            var box = Unsafe.As<StrongBox<TState>>(job.State!);
            box.Value = default!;
            Interlocked.Increment(ref _spareBoxCount);
            SpareBoxes.Enqueue(box);
        }
    }

    private static Job Pack(StateBody<TState> body, TState state, Delegate work)
    {
        var job = new Job(body) { Work = work };
        if (IsReference)
        {
            job.State = state;
        }
        else if (FitsInline)
        {
            Unsafe.WriteUnaligned(ref Unsafe.As<Job.InlineState, byte>(ref job.Inline), state);
        }
        else if (SpareBoxes.TryDequeue(out var box))
        {
            Interlocked.Decrement(ref _spareBoxCount);
            box.Value = state;
            job.State = box;
        }
        else
        {
            job.State = new StrongBox<TState>(state);
        }

        return job;
    }

    private static TState Unpack(in Job job) =>
        IsReference ? Unsafe.As<object?, TState>(ref Unsafe.AsRef(in job.State))
        : FitsInline ? Unsafe.ReadUnaligned<TState>(ref Unsafe.As<Job.InlineState, byte>(ref Unsafe.AsRef(in job.Inline)))
        : Unsafe.As<StrongBox<TState>>(job.State!).Value!;
}
