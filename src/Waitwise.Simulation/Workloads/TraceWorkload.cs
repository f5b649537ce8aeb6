namespace Waitwise.Simulation.Workloads;

/// <summary>A trace with every size multiplied by one factor.</summary>
internal sealed class TraceWorkload(JobTrace trace, double sizeScale) : Workload
{
    public const double GreatestUtilization = 1e6;
    public const string CannotScale = "A utilization needs a trace whose jobs arrive at two or more instants and do not all have size 0.";

    public override long? Jobs => trace.Count;

    public JobTrace Trace => trace;

    public double SizeScale => sizeScale;

    /// <summary>Returns null if no factor gives that utilization.</summary>
    public TraceWorkload? AtUtilization(double utilization)
    {
        double total = 0;
        for (int i = 0; i < trace.Count; i++)
        {
            total += trace.SizeAt(i);
        }

        double scale = total > 0 ? utilization * trace.ArrivalAt(trace.Count - 1) / total : 0;
        return scale > 0 && double.IsFinite(scale) ? new TraceWorkload(trace, scale) : null;
    }

    internal override JobSource Open(Func<string?, int> findClass) => new Source(trace, [.. trace.ClassNames.Select(findClass)], sizeScale);

    private sealed class Source(JobTrace trace, int[] classIndexes, double sizeScale) : JobSource
    {
        private int _next;

        public override int Read(Span<ArrivingJob> buffer)
        {
            int count = Math.Min(buffer.Length, trace.Count - _next);
            foreach (ref var job in buffer[..count])
            {
                job = new ArrivingJob(trace.ArrivalAt(_next), classIndexes[trace.ClassIndexAt(_next)], trace.SizeAt(_next) * sizeScale);
                _next++;
            }

            return count;
        }
    }
}
