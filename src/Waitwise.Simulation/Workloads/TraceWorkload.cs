namespace Waitwise.Simulation.Workloads;

/// <summary>A trace with every size multiplied by one factor.</summary>
internal sealed class TraceWorkload(JobTrace trace, double sizeScale) : Workload
{
    public const double GreatestUtilization = 1e6;
    public const string CannotScale = "A utilization needs a trace whose jobs arrive at two or more instants and do not all have size 0.";

    private const int FewestTiesToNote = 100;

    public override long? Jobs => trace.Count;

    public JobTrace Trace => trace;

    internal override bool HasKeys => trace.HasKeys;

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

    /// <summary>
    /// A warning if many jobs share their instants and those lie further apart than a job is long: such bunches queue, where
    /// the real jobs may not have.
    /// </summary>
    public string? DescribeRounding()
    {
        int ties = 0;
        double step = double.PositiveInfinity;
        double work = trace.SizeAt(0);
        for (int i = 1; i < trace.Count; i++)
        {
            double gap = trace.ArrivalAt(i) - trace.ArrivalAt(i - 1);
            if (gap > 0)
            {
                step = Math.Min(step, gap);
            }
            else
            {
                ties++;
            }

            work += trace.SizeAt(i);
        }

        return ties >= Math.Max(FewestTiesToNote, trace.Count / 10) && step > sizeScale * work / trace.Count
            ? FormattableString.Invariant($"{ties:N0} of {trace.Count:N0} jobs arrive at the same instant as the one before. ")
                + "If the times were rounded, as a spreadsheet does when it saves them, the waits come out too long. Export them with all their digits."
            : null;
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
                job = new ArrivingJob(trace.ArrivalAt(_next), classIndexes[trace.ClassIndexAt(_next)], trace.SizeAt(_next) * sizeScale, trace.KeyAt(_next));
                _next++;
            }

            return count;
        }
    }
}
