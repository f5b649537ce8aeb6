namespace Waitwise.Simulation.Workloads;

/// <summary>A caller's own jobs, checked as they are read.</summary>
internal sealed class SequenceWorkload(IEnumerable<TraceJob> jobs) : Workload
{
    public override long? Jobs => jobs.TryGetNonEnumeratedCount(out int count) ? count : null;

    internal override JobSource Open(Func<string?, int> findClass) => new Source(jobs.GetEnumerator(), findClass);

    private sealed class Source(IEnumerator<TraceJob> jobs, Func<string?, int> findClass) : JobSource
    {
        private double _latest;
        private long _read;

        public override int Read(Span<ArrivingJob> buffer)
        {
            int count = 0;
            for (; count < buffer.Length && jobs.MoveNext(); count++, _read++)
            {
                var job = jobs.Current;
                if (!(job.Arrival >= _latest && double.IsFinite(job.Arrival)))
                {
                    throw new ArgumentException($"Job {_read} arrives at {job.Arrival}; it must arrive at a finite time, no earlier than {_latest}.");
                }

                if (!(job.Size >= 0 && double.IsFinite(job.Size)))
                {
                    throw new ArgumentException($"Job {_read} has the size {job.Size}; it must be finite and at least 0.");
                }

                _latest = job.Arrival;
                buffer[count] = new ArrivingJob(job.Arrival, findClass(job.ClassName), job.Size, job.Key is "" ? null : job.Key);
            }

            return count;
        }

        public override void Dispose()
        {
            jobs.Dispose();
            base.Dispose();
        }
    }
}
