namespace Waitwise.Simulation.Workloads;

/// <summary>One pass over a workload, in order of arrival.</summary>
internal abstract class JobSource : IDisposable
{
    /// <summary>Fills the start of the buffer and returns how many jobs it wrote; 0 at the end.</summary>
    public abstract int Read(Span<ArrivingJob> buffer);

    public virtual void Dispose()
    {
    }
}
