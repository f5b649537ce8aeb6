using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>The live heap before, during and after a backlog of a million jobs.</summary>
internal static class BurstMemory
{
    private const int Jobs = 1_000_000;

    public static async Task RunAsync()
    {
        using var waitwise = new WaitwiseContender();
        using var countdown = new Countdown();
        countdown.Run(waitwise, jobs: 4);
        var release = waitwise.Hold();
        long before = GC.GetTotalMemory(forceFullCollection: true);

        countdown.Reset(Jobs);
        countdown.Submit(waitwise, Jobs, classes: 4);
        long during = GC.GetTotalMemory(forceFullCollection: true) - before;
        release.SetResult();
        countdown.Wait();
        await Task.Delay(TimeSpan.FromSeconds(3));
        long after = GC.GetTotalMemory(forceFullCollection: true) - before;

        Console.WriteLine($"Bytes per waiting job: {(double)during / Jobs:0.0}");
        Console.WriteLine($"Still held 3 s after the burst: {after / 1e6:0.00} of {during / 1e6:0.0} MB");
    }

    /// <summary>The worst case for keys: every job has its own, and all of them wait at once.</summary>
    public static async Task RunWithKeysAsync()
    {
        using var waitwise = new WaitwiseContender();
        using var countdown = new Countdown();
        var release = waitwise.Hold();
        long before = GC.GetTotalMemory(forceFullCollection: true);

        countdown.Reset(Jobs);
        for (int i = 0; i < Jobs; i++)
        {
            waitwise.Jobs.ForKey($"customer-{i}").TryEnqueue(waitwise.Names[0], countdown, Countdown.Job);
        }

        long during = GC.GetTotalMemory(forceFullCollection: true) - before;
        release.SetResult();
        countdown.Wait();
        await Task.Delay(TimeSpan.FromSeconds(3));
        long after = GC.GetTotalMemory(forceFullCollection: true) - before;

        Console.WriteLine($"Still held 3 s after a million keys came and went: {after / 1e6:0.00} of {during / 1e6:0.0} MB");
    }
}
