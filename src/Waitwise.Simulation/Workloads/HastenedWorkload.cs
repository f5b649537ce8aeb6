namespace Waitwise.Simulation.Workloads;

/// <summary>The same jobs, arriving some factor faster.</summary>
internal sealed class HastenedWorkload(Workload original, double factor) : Workload
{
    public override long? Jobs => original.Jobs;

    internal override bool HasKeys => original.HasKeys;

    internal override JobSource Open(Func<string?, int> findClass) => new Source(original.Open(findClass), factor);

    private sealed class Source(JobSource original, double factor) : JobSource
    {
        public override int Read(Span<ArrivingJob> buffer)
        {
            int count = original.Read(buffer);
            foreach (ref var job in buffer[..count])
            {
                job = job with { Time = job.Time / factor };
            }

            return count;
        }

        public override void Dispose()
        {
            original.Dispose();
            base.Dispose();
        }
    }
}
