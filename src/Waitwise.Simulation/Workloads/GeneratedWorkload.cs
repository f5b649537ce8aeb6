namespace Waitwise.Simulation.Workloads;

/// <summary>Merges a random stream of jobs for each class.</summary>
internal sealed class GeneratedWorkload(IReadOnlyList<ClassTraffic> classes, long jobs, int seed) : Workload
{
    public override long? Jobs => jobs;

    public IReadOnlyList<ClassTraffic> Classes => classes;

    public int Seed => seed;

    public GeneratedWorkload WithSeed(int other) => new(classes, jobs, other);

    internal override JobSource Open(Func<string?, int> findClass) => new Source(
        [.. classes.Select((traffic, i) => new Stream(traffic, findClass(traffic.ClassName), new RandomStream(seed, StreamName(i))))],
        jobs);

    private string StreamName(int index) =>
        $"{classes[index].ClassName}\n{classes.Take(index).Count(c => string.Equals(c.ClassName, classes[index].ClassName, StringComparison.OrdinalIgnoreCase))}";

    private sealed class Source(Stream[] streams, long remaining) : JobSource
    {
        public override int Read(Span<ArrivingJob> buffer)
        {
            int count = (int)Math.Min(buffer.Length, remaining);
            remaining -= count;
            foreach (ref var job in buffer[..count])
            {
                var first = streams[0];
                foreach (var stream in streams.AsSpan(1))
                {
                    first = stream.Next < first.Next ? stream : first;
                }

                job = first.Take();
            }

            return count;
        }
    }

    private sealed class Stream
    {
        private readonly ClassTraffic _traffic;
        private readonly int _classIndex;
        private readonly double _meanGap;
        private RandomStream _random;
        private double _burstEnd = double.PositiveInfinity;

        public Stream(ClassTraffic traffic, int classIndex, RandomStream random)
        {
            (_traffic, _classIndex, _random) = (traffic, classIndex, random);
            double shareOn = traffic.IsPoisson ? 1 : traffic.OnTime / (traffic.OnTime + traffic.OffTime);
            _meanGap = shareOn / traffic.Rate;
            if (!traffic.IsPoisson)
            {
                // Starting at a random point of the cycle keeps the classes' first bursts apart.
                _burstEnd = _random.NextUniform() <= shareOn ? traffic.OnTime * _random.NextExponential() : 0;
            }

            Advance();
        }

        public double Next { get; private set; }

        public ArrivingJob Take()
        {
            var job = new ArrivingJob(Next, _classIndex, _traffic.Sizes.Draw(ref _random));
            Advance();
            return job;
        }

        private void Advance()
        {
            Next += _meanGap * _random.NextExponential();
            while (Next > _burstEnd)
            {
                double silence = _traffic.OffTime * _random.NextExponential();
                Next += silence;
                _burstEnd += silence + (_traffic.OnTime * _random.NextExponential());
            }
        }
    }
}
