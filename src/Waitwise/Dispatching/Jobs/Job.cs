using System.Runtime.CompilerServices;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>A job as it waits. It is a value, so that submitting one allocates nothing; its <see cref="Body"/> knows what the other fields hold.</summary>
internal struct Job
{
    public JobBody Body;
    public object? Work;
    public object? State;
    public InlineState Inline;

    public Job(JobBody body) => Body = body;

    public readonly Ticket? Ticket => Body.IsTicket ? Unsafe.As<Ticket>(Body) : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Enqueue(Scheduler<Job> scheduler, int classIndex, double arrival, string? key)
    {
        var place = scheduler.Reserve(classIndex, arrival, key);
        CopyTo(ref place.Entry.Job);
        Ticket?.Place = place;
    }

    /// <summary>Assigning the whole value would pay a write barrier for each reference, even a null one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void CopyTo(ref Job place)
    {
        place.Body = Body;
        Put(Work, ref place.Work);
        Put(State, ref place.State);
        place.Inline = Inline;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(object? value, ref object? place)
    {
        if (value is null)
        {
            place = null;
        }
        else
        {
            place = value;
        }
    }

    /// <summary>Room for a state that holds no references, up to the size of a <see cref="Guid"/>.</summary>
    [InlineArray(2)]
    internal struct InlineState
    {
        private long _bits;
    }
}
