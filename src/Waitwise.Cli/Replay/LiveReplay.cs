using System.Diagnostics;
using Waitwise.Hosting;
using Waitwise.Simulation;

namespace Waitwise.Cli.Replay;

/// <summary>Submits a workload to a real dispatcher at its real times. A level is emulated: a job spins for its size divided by the level's speed.</summary>
internal static class LiveReplay
{
    // A sleep can overrun by a timer tick, which is longer on Windows, so the last stretch is spent awake.
    private static readonly double SleepMargin = OperatingSystem.IsWindows() ? 0.016 : 0.002;

    public static SimulationResult Run(Scenario scenario, IProgress<long> progress, CancellationToken cancellationToken)
    {
        // Spinning workers would starve the pool, which adds threads slowly.
        ThreadPool.GetMinThreads(out int threads, out int ports);
        ThreadPool.SetMinThreads(Math.Max(threads, scenario.Options.Workers + 4), ports);

        // The jobs only act out a level's speed, so a host's configuration must not reach this machine's processors.
        scenario.Options.Power.Cpufreq.Policies = null;
        scenario.Options.Power.UseRapl = false;

        // A rehearsal compiles the code, which would otherwise count as the first jobs' waits.
        string anyClass = scenario.Options.Classes.Keys.First();
        string? anyKey = scenario.Workload.HasKeys ? "rehearsal" : null;
        TraceJob[] rehearsal = [new(0, anyClass, 0.001), new(0, anyClass, 0) { Key = anyKey }, new(0.02, anyClass, 0)];
        Run(scenario.Options, Workload.FromJobs(rehearsal), null, cancellationToken);
        return Run(scenario.Options, scenario.Workload, progress, cancellationToken);
    }

    private static SimulationResult Run(WaitwiseOptions options, Workload workload, IProgress<long>? progress, CancellationToken cancellationToken)
    {
        using var port = new ReplayPort(options);
        var settings = port.Settings;
        long[] accepted = new long[settings.Classes.Length];
        int[] mostWaiting = new int[settings.Classes.Length];
        long submitted = 0;

        double? origin = null;
        foreach (var (time, index, size, key) in workload.Read(settings))
        {
            WaitUntil(port, (origin ??= port.Now) + time, cancellationToken);
            long waiting = accepted[index] - port.Departed(index);
            var jobs = key is null ? port.Jobs : port.Jobs.ForKey(key);
            if (jobs.TryEnqueue(settings.Classes[index].Name, size, Spin))
            {
                accepted[index]++;
                mostWaiting[index] = (int)Math.Max(mostWaiting[index], waiting + 1);
            }

            progress?.Report(++submitted);
        }

        port.StopAsync(cancellationToken).GetAwaiter().GetResult();
        cancellationToken.ThrowIfCancellationRequested();
        return new SimulationResult(port.Jobs.GetSnapshot(), port.Classes, mostWaiting);
    }

    private static void WaitUntil(ReplayPort port, double time, CancellationToken cancellationToken)
    {
        do
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (time - port.Now - SleepMargin is > 0 and var seconds)
            {
                Thread.Sleep(TimeSpan.FromSeconds(Math.Min(seconds, 0.1)));
            }
        }
        while (port.Now < time);
    }

    private static ValueTask Spin(double size, CancellationToken cancellationToken)
    {
        long start = Stopwatch.GetTimestamp();
        double seconds = size / JobContext.Current!.Value.Level.Speed;
        while (Stopwatch.GetElapsedTime(start).TotalSeconds < seconds)
        {
            cancellationToken.ThrowIfCancellationRequested();
        }

        return ValueTask.CompletedTask;
    }
}
