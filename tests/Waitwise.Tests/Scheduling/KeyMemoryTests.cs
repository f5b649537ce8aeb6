using System.Runtime.CompilerServices;
using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Tests.Scheduling;

public class KeyMemoryTests
{
    private readonly Scheduler<int> _scheduler;
    private double _now;

    public KeyMemoryTests()
    {
        var options = new WaitwiseOptions { Policy = PolicyKind.Fifo };
        options.AddClass("a");
        _scheduler = new Scheduler<int>(Settings.From(options), new FaultLog());
    }

    [Fact]
    public void A_class_that_has_run_empty_holds_none_of_its_keys()
    {
        var keys = Enumerable.Range(0, 1000).Select(Submit).ToList();
        while (RunOne())
        {
        }

        GC.Collect();
        Assert.DoesNotContain(keys, key => key.IsAlive);
    }

    [Fact]
    public void A_class_that_never_runs_empty_holds_a_bounded_number_of_idle_keys()
    {
        var keys = Enumerable.Range(0, 10).Select(Submit).ToList();
        for (int i = 10; i < 20_000; i++)
        {
            keys.Add(Submit(i));
            Assert.True(RunOne());
        }

        GC.Collect();
        Assert.InRange(keys.Count(key => key.IsAlive), 10, 100);
    }

    [Fact]
    public void Keys_that_come_and_go_allocate_nothing_once_warm()
    {
        string[] keys = [.. Enumerable.Range(0, 500).Select(i => $"key {i}")];
        long allocated = 0;
        for (int round = 0; round < 3; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (string key in keys)
            {
                _scheduler.Enqueue(0, 0, _now, key);
            }

            while (RunOne())
            {
            }

            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private WeakReference Submit(int number)
    {
        string key = $"key {number}";
        _scheduler.Enqueue(0, number, _now, key);
        return new WeakReference(key);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool RunOne()
    {
        if (!_scheduler.TryStart(_now, out _, out var started))
        {
            return false;
        }

        _scheduler.Finish(started, JobOutcome.Completed, ++_now);
        return true;
    }
}
