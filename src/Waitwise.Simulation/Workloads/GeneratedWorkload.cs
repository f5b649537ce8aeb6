namespace Waitwise.Simulation.Workloads;

/// <summary>Merges a random stream of jobs for each class.</summary>
internal sealed class GeneratedWorkload(IReadOnlyList<ClassTraffic> classes, long jobs, int seed) : Workload
{
    public override long? Jobs => jobs;

    public IReadOnlyList<ClassTraffic> Classes => classes;

    public int Seed => seed;

    public GeneratedWorkload WithSeed(int other) => new(classes, jobs, other);

    internal override JobSource Open(Func<string?, int> findClass) => new Source(
        [.. classes.Select((traffic, i) => new TrafficStream(traffic, findClass(traffic.ClassName), new RandomStream(seed, StreamName(i))))],
        jobs);

    private string StreamName(int index)
    {
        string name = classes[index].ClassName;
        int earlier = classes.Take(index).Count(c => string.Equals(c.ClassName, name, StringComparison.OrdinalIgnoreCase));
        return $"{name}\n{earlier}";
    }

    private sealed class Source(TrafficStream[] streams, long remaining) : JobSource
    {
        private readonly double[] _next = [.. streams.Select(stream => stream.NextTime)];

        public override int Read(Span<ArrivingJob> buffer)
        {
            int count = (int)Math.Min(buffer.Length, remaining);
            remaining -= count;
            double[] next = _next;
            foreach (ref var job in buffer[..count])
            {
                // Arithmetic in place of a branch, which would be mispredicted as often as the class is random.
                int first = 0;
                for (int i = 1; i < next.Length; i++)
                {
                    first += (i - first) * (next[i] < next[first] ? 1 : 0);
                }

                job = streams[first].Take();
                next[first] = streams[first].NextTime;
            }

            return count;
        }
    }
}
