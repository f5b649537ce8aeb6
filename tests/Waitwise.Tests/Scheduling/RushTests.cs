using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Tests.Scheduling;

/// <summary>Drives a scheduler with jobs of about a microsecond, and keeps the same accounts in plain sums.</summary>
public class RushTests
{
    private const double Microsecond = 1e-6;
    private const double Speed = 2;
    private const double Watts = 8;
    private const double IdleWatts = 3;
    private static readonly double[] Targets = [1000 * Microsecond, 5000 * Microsecond];

    private readonly WaitwiseOptions _options = new() { Workers = 3, Power = { IdleWatts = IdleWatts, Levels = { new("only", Speed, Watts) } } };
    private readonly Dictionary<int, (int Class, double Arrival, QueuePlace<int> Place)> _waiting = [];
    private readonly List<StartedJob> _running = [];
    private readonly Sums[] _sums = [new(), new()];
    private Scheduler<int> _scheduler = null!;
    private double _now;
    private double _busyTime;
    private double _energy;
    private int _jobs;

    public RushTests()
    {
        _options.AddClass("a", TimeSpan.FromSeconds(Targets[0])).TargetPercentile = 90;
        _options.AddClass("b", TimeSpan.FromSeconds(Targets[1]));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(3, true)]
    public void The_books_are_exact_whenever_they_are_read_and_whatever_interrupts(int seed, bool hasKeys)
    {
        Start();
        var random = new Random(seed);
        int unbooked = 0;
        int unbookedInFlood = 0;
        for (int step = 0; step < 60_000; step++)
        {
            // Backlogs build up and drain, so that jobs are late, keys flood and the workers fall idle.
            Pass(random.Next(3000) == 0 ? 0.01 : random.NextDouble() * Microsecond);
            if (random.Next(100) < (step / 6000 % 2 == 0 ? 60 : 25))
            {
                Arrive(random.Next(2), hasKeys ? $"key{random.Next(8) / 7}" : null);
            }
            else if (_running.Count > 0)
            {
                Finish(random.Next(_running.Count), random.Next(500) == 0 ? JobOutcome.Failed : JobOutcome.Completed);
            }

            StartJobs();
            bool isBehind = _scheduler.Records.Sum(record => record.Started) < _sums.Sum(sums => sums.Started);
            unbooked += isBehind ? 1 : 0;
            unbookedInFlood += isBehind && _scheduler.State.FloodedClasses != 0 ? 1 : 0;
            Interrupt(random.Next(3000));
        }

        AssertBooks();
        Assert.InRange(unbooked, 30_000, 60_000);
        Assert.Equal(hasKeys, unbookedInFlood > 1000);
    }

    [Theory]
    [InlineData(PolicyKind.Adaptive, 1, false, true)]
    [InlineData(PolicyKind.Adaptive, 5, false, false)]
    [InlineData(PolicyKind.Adaptive, 1, true, false)]
    [InlineData(PolicyKind.DelayFeas, 1, false, false)]
    public void Only_the_default_policy_at_one_level_joins_busy_periods_and_only_for_brief_jobs(PolicyKind policy, double microseconds, bool hasLevels, bool joins)
    {
        _options.Policy = policy;
        _options.Classes["a"].TargetPercentile = null;
        if (hasLevels)
        {
            _options.Power.Levels.Insert(0, new("slow", 1, 4));
        }

        RunOneByOne(10_000, microseconds);

        Assert.InRange(_scheduler.Frames, joins ? 10_000 / 128 : 10_000, joins ? 10_000 / 32 : 10_000);
    }

    [Fact]
    public void The_order_is_still_chosen_afresh_after_an_eighth_of_the_tightest_target()
    {
        _options.Classes["a"].TargetWait = TimeSpan.FromMicroseconds(400);

        RunOneByOne(10_000, microseconds: 1);

        Assert.InRange(_scheduler.Frames, 10_000 / 51, 10_000 / 32);
    }

    private void RunOneByOne(int jobs, double microseconds)
    {
        Start();
        for (int job = 0; job < jobs; job++)
        {
            Arrive(1, null);
            StartJobs();
            Pass(microseconds * Microsecond);
            Finish(0, JobOutcome.Completed);
            StartJobs();
        }
    }

    private void Start() => _scheduler = new Scheduler<int>(Settings.From(_options), new FaultLog());

    private void Pass(double seconds)
    {
        _now += seconds;
        _busyTime += _running.Count * seconds;
        _energy += ((_running.Count * Watts) + ((_options.Workers - _running.Count) * IdleWatts)) * seconds;
    }

    private void Arrive(int classIndex, string? key) => _waiting[++_jobs] = (classIndex, _now, _scheduler.Enqueue(classIndex, _jobs, _now, key));

    private void StartJobs()
    {
        while (_running.Count < _options.Workers && _scheduler.TryStart(_now, out int job, out var started))
        {
            Leave(job).Started++;
            _running.Add(started);
        }
    }

    private Sums Leave(int job)
    {
        Assert.True(_waiting.Remove(job, out var left));
        var sums = _sums[left.Class];
        sums.Wait += _now - left.Arrival;
        sums.Late += _now - left.Arrival > Targets[left.Class] + 1e-9 ? 1 : 0;
        return sums;
    }

    private void Finish(int index, JobOutcome outcome)
    {
        var job = _running[index];
        _running.RemoveAt(index);
        _scheduler.Finish(job, outcome, _now);
        var sums = _sums[job.ClassIndex];
        sums.Completed += outcome == JobOutcome.Completed ? 1 : 0;
        sums.Sizes.Add((_now - job.Start) * Speed);
    }

    private void Interrupt(int draw)
    {
        if (draw < 4)
        {
            AssertBooks();
        }
        else if (draw < 8 && _waiting.Count > 0)
        {
            var (job, (classIndex, _, place)) = _waiting.First();
            _scheduler.Shed(classIndex, place, JobOutcome.Cancelled, _now);
            Leave(job);
        }
        else if (draw == 8)
        {
            _options.Workers = Math.Max(_running.Count, 1 + (_jobs % 4));
            _scheduler.Reconfigure(Settings.From(_options), _now);
        }
    }

    private void AssertBooks()
    {
        _scheduler.CatchUp(_now);
        AssertNear(_busyTime, _scheduler.State.BusyTime);
        AssertNear(_energy, _scheduler.State.Energy);
        foreach (var (jobClass, record, sums) in _scheduler.State.ClassArray.Zip(_scheduler.Records, _sums))
        {
            Assert.Equal((sums.Started, sums.Completed, sums.Late), (record.Started, record[JobOutcome.Completed], jobClass.Late));
            AssertNear(sums.Wait, record.TotalWait);
            AssertNear(sums.Sizes.DefaultIfEmpty().Average(), jobClass.MeanSize);
            AssertNear(sums.Sizes.DefaultIfEmpty().Average(size => size * size), jobClass.SizeSecondMoment);
        }
    }

    private static void AssertNear(double expected, double actual) => Assert.Equal(expected, actual, tolerance: 1e-8 * expected);

    private sealed class Sums
    {
        public long Started { get; set; }

        public long Completed { get; set; }

        public long Late { get; set; }

        public double Wait { get; set; }

        public List<double> Sizes { get; } = [];
    }
}
