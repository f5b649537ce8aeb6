using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Waitwise;

namespace CoreLevels;

/// <summary>A class of work, and the time that one of its jobs takes on one core.</summary>
internal sealed record JobKind(string Name, ParallelSort Job, TimeSpan OnOneCore, TimeSpan TargetWait);

/// <summary>Runs the same random arrivals through a real host, with a given choice of levels.</summary>
internal sealed class Trial(JobKind[] kinds, double load, TimeSpan duration)
{
    private int _cores;
    private double _coreSeconds;

    public async Task<(double CoreSeconds, double CpuSeconds, DispatcherSnapshot Snapshot)> RunAsync(PowerLevel[] levels)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services
            .AddWaitwise(options =>
            {
                Array.ForEach(kinds, kind => options.AddClass(kind.Name, kind.TargetWait));
                Array.ForEach(levels, options.Power.Levels.Add);
            })
            .AddActuator(level => _cores = (int)level.Watts); // here a watt is a core, so a joule is a core-second

        using var host = builder.Build();
        await host.StartAsync();
        var jobs = host.Services.GetRequiredService<IJobDispatcher>();
        var cpuBefore = Environment.CpuUsage.TotalTime;
        _coreSeconds = 0;
        await Task.Factory.StartNew(() => Submit(jobs), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        await host.StopAsync();
        return (_coreSeconds, (Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds, jobs.GetSnapshot());
    }

    // Each class brings an equal share of the load, as a Poisson stream.
    private void Submit(IJobDispatcher jobs)
    {
        var random = new Random(1);
        double[] rates = [.. kinds.Select(kind => load / kinds.Length / kind.OnOneCore.TotalSeconds)];
        double[] due = [.. rates.Select(Gap)];
        var clock = Stopwatch.StartNew();
        while (due.Index().MinBy(next => next.Item) is var (index, at) && at < duration.TotalSeconds)
        {
            Thread.Sleep((int)Math.Max(0, Math.Round((at - clock.Elapsed.TotalSeconds) * 1000)));
            if (!jobs.TryEnqueue(kinds[index].Name, kinds[index].Job, RunJob))
            {
                throw new InvalidOperationException("The queue is full: this machine is too busy for the trial.");
            }

            due[index] += Gap(rates[index]);
        }

        double Gap(double rate) => -Math.Log(1 - random.NextDouble()) / rate;
    }

    private ValueTask RunJob(ParallelSort job, CancellationToken cancellationToken)
    {
        long start = Stopwatch.GetTimestamp();
        job.Run(_cores);
        _coreSeconds += _cores * Stopwatch.GetElapsedTime(start).TotalSeconds;
        return ValueTask.CompletedTask;
    }
}
