using System.Runtime.CompilerServices;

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

    /// <summary>Room for a state that holds no references, up to the size of a <see cref="Guid"/>.</summary>
    [InlineArray(2)]
    internal struct InlineState
    {
        private long _bits;
    }
}
