using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Tests.Scheduling;

/// <summary>Drives one class at random, and after each step works its accounts out again from plain lists.</summary>
public class SchedulerModelTests
{
    private readonly List<Waiter> _waiting = [];
    private readonly List<StartedJob> _running = [];
    private readonly WaitwiseOptions _options = new() { Policy = PolicyKind.StrictPriority, Workers = 3 };
    private readonly Scheduler<int> _scheduler;
    private double _now;
    private int _jobs;
    private long _judged;
    private long _late;

    public SchedulerModelTests()
    {
        _options.AddClass("a", TimeSpan.FromSeconds(1));
        _scheduler = new Scheduler<int>(Settings.From(_options), new FaultLog());
    }

    private ClassState Class => _scheduler.State.ClassArray[0];

    private int Cap => _options.Classes["a"].MaxWorkersPerKey ?? int.MaxValue;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Accounts_order_and_caps_hold_through_any_arrivals_cancellations_and_reloads(int seed)
    {
        var random = new Random(seed);
        bool sawFlood = false;
        for (int round = 0; round < 6; round++)
        {
            // Each round begins without keys, so that they come to a class that already has jobs waiting and running.
            for (int step = 0; step < 1200; step++)
            {
                string? key = step < 100 ? null : DrawKey(random);
                Step(random, key, arrivalShare: step < 700 ? 50 : 15);
                sawFlood |= Class.Flood.Queued > 0;

                // Overdue jobs are counted lazily, so there must also be stretches in which nobody asks.
                if (step % 200 < 150)
                {
                    AssertAccounts(key);
                }
            }

            while (_waiting.Count + _running.Count > 0)
            {
                Step(random, null, arrivalShare: 0);
            }

            _scheduler.Trim(all: round % 2 == 0);
            Assert.Equal((0, 0, 0UL), (_scheduler.ActiveKeys(0), Class.Flood.Keys, _scheduler.State.FloodedClasses));
        }

        Assert.True(sawFlood);
    }

    private static string? DrawKey(Random random) => random.Next(8) switch
    {
        0 => null,
        1 or 2 => $"light {random.Next(30)}",
        3 or 4 => "heavy",
        _ => "Heavy",
    };

    private void Step(Random random, string? key, int arrivalShare)
    {
        _now += random.Next(8) / 64.0;
        int draw = random.Next(100);
        if (draw < arrivalShare)
        {
            Arrive(key, tryAtOnce: draw % 2 == 0);
        }
        else if (draw < 65 && _running.Count > 0)
        {
            int index = random.Next(_running.Count);
            _scheduler.Finish(_running[index], JobOutcome.Completed, _now);
            _running.RemoveAt(index);
        }
        else if (draw is >= 65 and < 72 && _waiting.Count > 0)
        {
            Shed(_waiting[draw < 68 ? 0 : random.Next(_waiting.Count)], draw == 65 ? JobOutcome.Expired : JobOutcome.Cancelled);
        }
        else if (draw == 99)
        {
            _options.Workers = random.Next(1, 5);
            _options.Classes["a"].TargetWait = TimeSpan.FromSeconds(random.Next(1, 4));
            _options.Classes["a"].MaxWorkersPerKey = random.Next(3) == 0 ? random.Next(1, 3) : null;
            _scheduler.Reconfigure(Settings.From(_options), _now);
            _scheduler.Trim(all: false);
        }

        StartAll();
    }

    private void Arrive(string? key, bool tryAtOnce)
    {
        if (tryAtOnce && _running.Count < _options.Workers)
        {
            bool hasStarted = _scheduler.TryStartAtOnce(0, key, _now, out var started);
            Assert.Equal(IsBelowCap(key), hasStarted);
            if (hasStarted)
            {
                Assert.Equal((key, 0), (started.Key, started.Wait));
                _running.Add(started);
                _judged++;
                return;
            }
        }

        _jobs++;
        _waiting.Add(new Waiter(_jobs, key, _now, _scheduler.Enqueue(0, _jobs, _now, key)));
    }

    private void Shed(Waiter waiter, JobOutcome outcome)
    {
        var shed = _scheduler.Shed(0, waiter.Place, outcome, _now);
        Assert.Equal((waiter.Job, waiter.Key), (shed.Job, shed.Key));
        _waiting.Remove(waiter);
        if (outcome == JobOutcome.Expired || IsOverdue(waiter))
        {
            _judged++;
            _late++;
        }
    }

    private void StartAll()
    {
        while (_running.Count < _options.Workers)
        {
            bool canStart = _waiting.Exists(waiter => IsBelowCap(waiter.Key));
            Assert.Equal(canStart, _scheduler.TryStart(_now, out int job, out var started));
            if (!canStart)
            {
                return;
            }

            var first = _waiting.First(waiter => waiter.Key == started.Key);
            Assert.Equal(first.Job, job);
            Assert.True(IsBelowCap(first.Key));
            _waiting.Remove(first);
            _running.Add(started);
            _judged++;
            _late += IsOverdue(first) ? 1 : 0;
        }
    }

    private void AssertAccounts(string? key)
    {
        _scheduler.CatchUp(_now);
        var loads = _scheduler.HeaviestKeys(0, 100);
        var flooding = loads.Where(load => load.IsFlooding).Select(load => load.Key).ToHashSet();
        var ordinary = _waiting.FindAll(waiter => !flooding.Contains(waiter.Key));
        var view = Class.Ordinary;

        Assert.Equal((_judged, _late), (Class.Judged, Class.Late));
        Assert.Equal(Describe(_waiting), (Class.Queued, Class.Overdue, Class.OldestAge, Class.AccruedWait));
        Assert.Equal(Describe(ordinary), (view.Queued, view.Overdue, view.OldestAge, view.AccruedWait));
        Assert.Equal(_waiting.Count(waiter => waiter.Key == key), _scheduler.QueuedOf(0, key));
        Assert.Equal((loads.Length, flooding.Count), (_scheduler.ActiveKeys(0), Class.Flood.Keys));
        Assert.Equal(loads.OrderByDescending(load => load.Work).Take(3), _scheduler.HeaviestKeys(0, 3));

        bool floodOnly = _waiting.Exists(waiter => IsBelowCap(waiter.Key)) && !ordinary.Exists(waiter => IsBelowCap(waiter.Key));
        Assert.Equal(floodOnly, _scheduler.State.FloodOnlyClasses != 0);
    }

    private (int Count, int Overdue, double OldestAge, double AccruedWait) Describe(List<Waiter> jobs) =>
        (jobs.Count, jobs.Count(IsOverdue), jobs.Count == 0 ? 0 : _now - jobs[0].Arrival, jobs.Sum(waiter => _now - waiter.Arrival));

    private bool IsOverdue(Waiter waiter) => _now - waiter.Arrival > _options.Classes["a"].TargetWait!.Value.TotalSeconds;

    private bool IsBelowCap(string? key) => _running.Count(job => job.Key == key) < Cap;

    private sealed record Waiter(int Job, string? Key, double Arrival, QueuePlace<int> Place);
}
